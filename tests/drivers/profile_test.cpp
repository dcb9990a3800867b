#include <filesystem>
#include <fstream>

#include "config/catalog.h"
#include "support/crypto.h"
#include "support/files.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

namespace fs = std::filesystem;

class Folder {
 public:
  Folder() { fs::create_directories(path); }
  ~Folder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  std::string write(const std::string& name, const std::string& text) const {
    std::ofstream(path / name) << text;
    return path / name;
  }

  const fs::path path = fs::temp_directory_path() / ("receiptd-profiles-" + random_hex(8));
};

template <class Work>
std::string complaint(Work work) {
  return attempt(work).value_or(Problem("accepted", "accepted")).detail;
}

TEST_CASE("every example prints on every model, in every dialect, on every paper") {
  CHECK(all_models().size() >= 28);
  int examples = 0;
  for (const auto& entry : fs::directory_iterator(SOURCE_DIR "/examples")) {
    if (entry.path().extension() != ".json") continue;
    ++examples;
    const std::string job = read_file(entry.path());
    CHECK(receipt::parse_document(job).printer == "");
    for (const auto& profile : all_models()) {
      INFO((describe(profile) + entry.path().string()));
      const auto out = print(job, profile);
      CHECK_FALSE(out.paper.marks.empty());
      CHECK(out.paper.slits.size() == (profile.has_cutter() ? 1U : 0U));
    }
  }
  CHECK(examples >= 6);
}

/// What stands between the fences of this language in a page of the docs.
Strings fenced(const std::string& page, const std::string& language) {
  const std::string text = read_file(SOURCE_DIR "/docs/" + page);
  const std::string fence = "```" + language + "\n";
  Strings found;
  for (size_t at = 0; (at = text.find(fence, at)) != std::string::npos;) {
    at += fence.size();
    found.push_back(text.substr(at, text.find("```", at) - at));
  }
  return found;
}

TEST_CASE("the blocks and the profile shown in the docs work") {
  const layout::Options options{.logos = {{"shop", png_of(solid(8, 8))}}};
  const Strings samples = fenced("receipts.md", "json");
  CHECK(samples.size() >= 10);
  for (const auto& sample : samples) {
    INFO(sample);
    CHECK(print(contains(sample, R"("content")") ? sample : uncut(sample), model("epson-tm-t88"), options).bytes != "");
  }
  const Folder folder;
  config::Catalog catalog;
  CHECK(catalog.resolve({folder.write("mine.toml", fenced("printers.md", "toml").at(1))}).columns() == 48);
}

TEST_CASE("the models have their manuals' line lengths") {
  CHECK(model("bixolon-srp-275").columns() == 40);
  CHECK(model("bixolon-srp-275", "star", "69.5mm").columns() == 36);
  CHECK(model("bixolon-srp-275", "", "58").columns() == 30);
  CHECK(model("bixolon-srp-270").columns() == 40);
  CHECK(model("sat-kp310").columns() == 48);
  CHECK(model("sweda-si-300").columns() == 42);
  CHECK(model("sweda-si-300", "", "58mm").columns() == 30);
}

TEST_CASE("a user's profile extends another, and a printer overrides both") {
  const Folder folder;
  folder.write("base.toml", "extends = 'sweda-si-300'\nmodel = 'Base'\nqr = false\n");
  const std::string file = folder.write(
      "mine.toml", "extends = 'base'\n[papers.72mm]\ndots = 480\n[dialects.escpos]\ncode_pages = { 7 = 'CP866' }\n");
  config::Catalog catalog;
  catalog.add(folder.path);
  const Profile mine = catalog.resolve({"mine"});
  CHECK(mine.model == "Base");
  CHECK(mine.paper == "72mm");
  CHECK(mine.columns() == 40);
  CHECK_FALSE(mine.qr);
  CHECK(hex(print(line("Я"), mine).rendered.body) == hex(unhex("1B 74 07 9F 0A")));
  CHECK(catalog.resolve({file}) == mine);
  CHECK(to_string(catalog.resolve({"mine", "star"}).dialect) == "star");
  const Profile overridden = catalog.resolve({"mine"}, "columns = 32\ncutter = false\nqr = true");
  CHECK(overridden.dots == 384);
  CHECK_FALSE(overridden.has_cutter());
  CHECK(overridden.qr);
}

TEST_CASE("a mistake in a profile is named, with its mend") {
  const Folder folder;
  config::Catalog catalog;
  const auto file = [&](const std::string& text) {
    return complaint([&] { catalog.resolve({folder.write("mine.toml", text)}); });
  };
  CHECK(contains(file("extends = 'generic-80mm'\ndotz = 1"), "mine.toml:2"));
  CHECK(contains(file("extends = 'generic-80mm'\ndotz = 1"), "did you mean `dots`"));
  CHECK(contains(file("extends = 'generic-80m'"), "did you mean `generic-80mm`"));
  CHECK(contains(file("extends = 'mine'"), "circle"));
  CHECK(contains(file("code_pages = { 1 = 'CP9999' }"), "unknown encoding"));
  CHECK(contains(complaint([] { model("star-tsp650", "", "", "qr = true"); }), "`qr`"));
  CHECK(contains(complaint([] { model("star-tsp650", "", "", "barcodes = 'code39'"); }), "`barcodes`"));
  CHECK(contains(complaint([] { model("sat-kp310", "star"); }), "does not speak"));
  CHECK(contains(complaint([] { model("sat-kp310", "", "58mm"); }), "80mm"));
}

TEST_CASE("all 50 models of escpos-printer-db print the sale" *
          doctest::skip(lacks_outside_data("capabilities.json"))) {
  config::Catalog catalog;
  const size_t built_in = catalog.names().size();
  catalog.add(outside_data("capabilities.json"));
  CHECK(catalog.names().size() == built_in + 50);
  const std::string sale = read_file(SOURCE_DIR "/examples/sale.json");
  for (const auto& name : catalog.names()) {
    INFO(name);
    CHECK(contains(print(sale, catalog.resolve({name})).paper.text, "Thank you!"));
  }
  CHECK(catalog.resolve({"TM-T88V"}).columns() == 42);
  CHECK(catalog.resolve({"TM-U220"}).impact);
  CHECK(to_string(catalog.resolve({"TSP600"}).dialect) == "star");
}

}  // namespace
}  // namespace receiptd::testing
