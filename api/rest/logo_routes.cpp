#include "api/rest/logo_routes.h"

#include "drivers/graphics/image_file.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

using queue::Store;

Problem no_such_logo(Store& store, const std::string& name) {
  return {"logo_not_found", "there is no logo " + quote(name) + "; " + suggest(name, store.logo_names())};
}

}  // namespace

void LogoRoutes::list(Request&, const Reply& reply) {
  using Names = std::vector<std::string>;
  store_.run([](Store& store) { return store.logo_names(); }, replying<Names>(reply, [](const Names& names) {
               return Response{
                   200,
                   JsonWriter()
                       .list("logos", names, [](JsonWriter& item, const std::string& name) { item.text("name", name); })
                       .finish()};
             }));
}

void LogoRoutes::get(Request& request, const Reply& reply) {
  const auto read = [name = request.arguments[0]](Store& store) {
    if (auto file = store.logo(name)) return std::move(*file);
    throw no_such_logo(store, name);
  };
  store_.run(read, replying<std::string>(reply, [](std::string& file) {
               const char* type = graphics::format_of(file).media_type;
               Response response{200, std::move(file), type};
               // An SVG may hold a script, which must not run with the dashboard's origin.
               return response.with("Content-Security-Policy",
                                    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:");
             }));
}

void LogoRoutes::put(Request& request, const Reply& reply) {
  const std::string& name = request.arguments[0];
  if (!is_plain_name(name)) refuse_parameter("name", name, "use letters, digits, - and _");
  spooler_.put_logo(name, std::move(request.body), replying<bool>(reply, [name](bool is_new) {
                      return Response{is_new ? 201 : 200, JsonWriter().text("name", name).finish()};
                    }));
}

void LogoRoutes::remove(Request& request, const Reply& reply) {
  const auto erase = [name = request.arguments[0]](Store& store) {
    if (!store.delete_logo(name)) throw no_such_logo(store, name);
    return true;
  };
  store_.run(erase, answer_deleted(reply));
}

}  // namespace receiptd::api
