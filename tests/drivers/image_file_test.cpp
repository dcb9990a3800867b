#include <fstream>

#include "support/crypto.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

/// Each is 32 pixels square, with its top left quarter black. The animations then turn all black.
constexpr std::pair<const char*, const char*> kQuarters[]{
    {"GIF, transparent",
     "R0lGODlhIAAgAIEAAAAAAAAAAAAAAAAAACH5BAEAAAAALAAAAAAgACAAQAhcAAMIHEiwYAAACBMqXAjAoMOBDCNKnEixosWLCh8+xIhQo0OO"
     "IEOKxOjRIMiSBU+ihMhxJcuRMGPKnEnzokuBKl3mXLkTZc+SPz0G1Th0Y82jSJMqXcq0qVOKAQEAOw=="},
    {"GIF, animated",
     "R0lGODdhIAAgAIEAAP///wAAAAAAAAAAACwAAAAAIAAgAAAIXwADCBxIsGAAAAgTKlwIwKDDgQwjJnz4UKJEig4tRsRoUCNDjgU9LgRJUKRC"
     "khBNIkQpUOVKli4bwnTJ8iDNmSprxtR5E2XMn0CDCh1KtKjRo0iTKl3KtKnTp1CjAg0IACwAAAAAIAAgAIEAAAAAAAAAAAAAAAAINQABCBxI"
     "sKDBgwgTKlzIsKHDhxAjSpxIsaLFixgzatzIsaPHjyBDihxJsqTJkyhTqlzJUmRAADs="},
    {"BMP",
     "Qk2+AAAAAAAAAD4AAAAoAAAAIAAAACAAAAABAAEAAAAAAIAAAADEDgAAxA4AAAIAAAACAAAAAAAAAP//////////////////////////////"
     "////////////////////////////////////////////////////////////AAD//wAA//8AAP//AAD//wAA//8AAP//AAD//wAA//8AAP//"
     "AAD//wAA//8AAP//AAD//wAA//8AAP//AAD//w=="},
    {"WebP, lossy", "UklGRjgAAABXRUJQVlA4ICwAAADQAgCdASogACAAPl0kjUWjoiEb9AA4BcS0gABYjdwAAP78rjH/Qxh/zsIAAA=="},
    {"WebP, transparent", "UklGRiYAAABXRUJQVlA4TBkAAAAvH8AHEA8QEfMfQiCQ5C89wAIR/Z+A4vUHAA=="},
    {"WebP, animated",
     "UklGRqgAAABXRUJQVlA4WAoAAAASAAAAHwAAHwAAQU5JTQYAAAAAAAAAAABBTk1GPAAAAAAAAAAAAB8AAB8AAAAAAAJWUDhMIwAAAC8fwAcA"
     "DzD/8z//8x94EAgk+0sHsEBE/6N4AQAAAAAAAAAAAEFOTUY4AAAAAAAAAAAAHwAAHwAAAAAAAFZQOEwfAAAALx/ABxAPEBHzH0IgkOwvHcAC"
     "Ef2P4gUAAAAAAAAAAAA="},
};

std::string svg(const std::string& attributes, const std::string& shapes = R"(<rect width="100%" height="100%"/>)") {
  return R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xi="http://www.w3.org/2001/XInclude" )" + attributes + ">" +
         shapes + "</svg>";
}

Printout print_file(const std::string& file, const std::string& fields = "", const char* name = "epson-tm-t20") {
  return print(uncut(image_block(file, R"("align": "left")" + fields)), model(name));
}

Problem refusal_of_file(const std::string& file) { return refusal(uncut(image_block(file)), model("epson-tm-t20")); }

TEST_CASE("a GIF, BMP or WebP prints as it looks, and is refused if it is cut short") {
  for (const auto& sample : kQuarters) {
    INFO(std::string(sample.first));
    const std::string file = *base64_decode(sample.second);
    const auto out = print_file(file);
    CHECK(out.paper.length == 32);
    CHECK(inked(out.dots).width() == 16);
    CHECK(same_dots(out.dots.cropped(16, 16), solid(16, 16)));
    CHECK(inked(print_file(file, R"(, "width": 16)").dots).height() == 8);
    CHECK(inked(print_file(file, R"(, "width": 64)").dots).height() == 32);
    const Problem problem = refusal_of_file(file.substr(0, file.size() * 2 / 5));
    CHECK(problem.code == "invalid_image");
    CHECK(problem.pointer == "/content/0/data");
  }
}

TEST_CASE("the limit on pixels holds for every format") {
  std::string gif = *base64_decode(kQuarters[0].second);
  std::string bmp = *base64_decode(kQuarters[2].second);
  CHECK(refusal_of_file(gif.replace(6, 4, unhex("00 20 00 20"))).code == "image_too_large");
  CHECK(refusal_of_file(bmp.replace(18, 8, unhex("00 20 00 00 00 20 00 00"))).code == "image_too_large");
  CHECK(refusal_of_file(svg(R"(width="500" height="9000000")")).code == "image_too_large");
}

TEST_CASE("an SVG has its own size, in pixels or on paper") {
  CHECK(inked(print_file(svg(R"(width="80" height="40")")).dots).width() == 80);
  CHECK(inked(print_file(svg(R"(viewBox="0 0 90 30")")).dots).width() == 90);
  CHECK(inked(print_file(svg("", R"(<rect width="50" height="20"/>)")).dots).width() == 50);
  CHECK(inked(print_file(svg(R"(width="5760" height="400")")).dots).height() == 40);
  const std::string inch = svg(R"(width="1in" height="1in")", R"(<rect width="96" height="96"/>)");
  CHECK(inked(print_file(inch).dots).width() == 203);
  CHECK(inked(print_file(inch, "", "epson-tm-t88").dots).width() == 180);
  CHECK(inked(print_file(inch, "", "bixolon-srp-275").dots).height() == 72);
}

TEST_CASE("an SVG is drawn at the printer's resolution, and not enlarged") {
  const auto out =
      print_file(svg(R"(width="4" height="4")", R"(<rect width="0.03" height="4"/>)"), R"(, "width": 400)");
  CHECK(same_dots(out.dots.trimmed().cropped(4, 400), solid(3, 400).cropped(4, 400)));
}

TEST_CASE("an SVG may come as text") {
  for (const std::string data : {"<svg xmlns='http://www.w3.org/2000/svg'><rect width='9' height='9'/></svg>",
                                 "data:image/svg+xml;utf8,%3Csvg xmlns='http://www.w3.org/2000/svg' width='9' "
                                 "height='9'%3E%3Crect width='100%' height='9' fill='%23000'/%3E%3C/svg%3E"})
    CHECK(inked(print(uncut(R"({"type": "image", "data": ")" + data + "\"}"), model("epson-tm-t20")).dots).width() ==
          9);
  CHECK(refusal_of_file("<svg><rect").code == "invalid_image");
}

TEST_CASE("an SVG shows what it embeds, and nothing from a file") {
  const std::string png = png_of(solid(8, 8));
  const std::string path = "/tmp/receiptd-" + random_hex(8);
  std::ofstream(path + ".png") << png;
  std::ofstream(path + ".svg") << svg("", R"(<rect id="r" width="8" height="8"/>)");
  const auto with = [](const std::string& shape) { return print_file(svg(R"(width="40" height="40")", shape)); };
  const auto embedded =
      with(R"(<image width="8" height="8" href="data:image/png;base64,)" + base64_encode(png) + "\"/>");
  CHECK(inked(embedded.dots).width() == 8);
  CHECK(embedded.warnings() == "");
  for (const std::string& place : {path, "file://" + path}) {
    CHECK(with(R"(<image width="8" height="8" href=")" + place + R"(.png"/>)").warnings() ==
          "image_blank image_dropped");
    CHECK(with(R"(<use href=")" + place + R"(.svg#r"/>)").warnings() == "image_blank image_dropped");
    CHECK(with(R"(<xi:include href=")" + place + R"(.svg"><xi:fallback/></xi:include>)").warnings() == "image_blank");
  }
  for (const char* ending : {".png", ".svg"}) std::remove((path + ending).c_str());
}

TEST_CASE("a part of an SVG that cannot be drawn gives a warning") {
  const auto warnings_for = [](const std::string& part) {
    return print_file(svg(R"(width="40" height="40")", R"(<circle r="9"/>)" + part)).warnings();
  };
  const std::string html = R"(<foreignObject width="40" height="40" requiredExtensions="html">a</foreignObject>)";
  CHECK(warnings_for(html) == "image_dropped");
  CHECK(warnings_for("<switch>" + html + R"(<text y="30">a</text></switch>)") == "");
  CHECK(warnings_for(R"(<image width="9" height="9" href="data:image/webp;base64,)" + std::string(kQuarters[3].second) +
                     "\"/>") == "image_dropped");
  for (const std::string part :
       {R"(<text><textPath href="#p">Shop</textPath></text>)", "<flowRoot/>",
        R"svg(<circle r="4" fill="var(--brand)"/>)svg", R"(<image href="data:img/png;base64,AA"/>)",
        R"(<filter id="f"><feImage href="logo.png"/></filter>)"}) {
    INFO(part);
    CHECK(warnings_for(part) == "image_dropped");
  }
  CHECK(warnings_for(R"(<!-- <g> <image href="old.png"/> -->)") == "");
}

}  // namespace
}  // namespace receiptd::testing
