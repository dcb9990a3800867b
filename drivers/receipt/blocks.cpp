#include "drivers/receipt/blocks.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/receipt/limits.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::receipt {
namespace {

using Kind = Value::Kind;
using Content = decltype(Block::content);

Align parse_align(Fields& fields, Align otherwise) {
  using enum Align;
  return fields.choice<Align>("align", {{"left", left}, {"center", center}, {"right", right}, {"centre", center}})
      .value_or(otherwise);
}

Style parse_style(Fields& fields, Style style) {
  style.bold = fields.flag("bold").value_or(style.bold);
  style.underline = fields.flag("underline").value_or(style.underline);
  style.strike = fields.flag("strike").value_or(style.strike);
  style.invert = fields.flag("invert").value_or(style.invert);
  style.red = fields.choice<bool>("color", {{"black", false}, {"red", true}}).value_or(style.red);
  style.font = fields.choice<Font>("font", {{"a", Font::a}, {"b", Font::b}}).value_or(style.font);
  if (const auto size = fields.integer("size", 1, 8)) style.width = style.height = *size;
  style.width = fields.integer("width", 1, 8).value_or(style.width);
  style.height = fields.integer("height", 1, 8).value_or(style.height);
  return style;
}

/// Spans and cells may repeat the type that they have anyway.
void allow_text_type(Fields& fields) { fields.choice<bool>("type", {{"text", true}}); }

void parse_spans(const Value& value, const std::string& pointer, const Style& style, std::vector<Span>& spans) {
  if (value.is_text()) {
    spans.push_back({value.text, style});
  } else if (value.is(Kind::array)) {
    for (size_t i = 0; i < value.children.size(); ++i)
      parse_spans(value.children[i], fmt::format("{}/{}", pointer, i), style, spans);
  } else if (value.is(Kind::object)) {
    Fields fields(value, pointer);
    allow_text_type(fields);
    const Style own = parse_style(fields, style);
    parse_spans(fields.require("text"), fields.pointer("text"), own, spans);
    fields.finish();
  } else if (!value.is(Kind::null)) {
    refuse(pointer, "text must be a string, a number, or a list of those and styled spans");
  }
}

Text parse_styled_text(Fields& fields, const Style& inherited, Align align) {
  Text text{{}, parse_align(fields, align), fields.flag("fit").value_or(false)};
  const Style style = parse_style(fields, inherited);
  parse_spans(fields.require("text"), fields.pointer("text"), style, text.spans);
  return text;
}

Content parse_text(Fields& fields) {
  Text text = parse_styled_text(fields, {.upside_down = fields.flag("upside_down").value_or(false)}, Align::start);
  text.fill = fields.flag("fill").value_or(false);
  text.format = parse_line_format(fields);
  return text;
}

TableCell parse_cell(const Value& value, const std::string& pointer, const Style& style, Align align) {
  TableCell cell{{{}, align}};
  if (value.is(Kind::object)) {
    Fields fields(value, pointer);
    allow_text_type(fields);
    cell = {parse_styled_text(fields, style, align), fields.integer("span", 1, kMaxColumns).value_or(1)};
    fields.finish();
  } else {
    parse_spans(value, pointer, style, cell.text.spans);
  }
  return cell;
}

std::vector<Column> parse_columns(const std::vector<Value>& listed, const std::string& pointer) {
  std::vector<Column> columns;
  for (const auto& value : listed) {
    Fields column(value, fmt::format("{}/{}", pointer, columns.size()));
    columns.push_back({column.integer("width", 1, 255).value_or(0), parse_align(column, Align::start)});
    column.finish();
  }
  return columns;
}

/// A table that names no columns gets as many as its rows cover.
void add_row(const Value& row, const Fields& fields, Table& table) {
  const auto pointer = [&] { return fmt::format("{}/{}", fields.pointer("rows"), table.rows.size()); };
  if (!row.is(Kind::array)) refuse(pointer(), R"(a row must be a list of cells, such as ["Tea", "2.50"])");
  std::vector<TableCell> cells;
  cells.reserve(row.children.size());
  size_t covered = 0;
  for (const Value& cell : row.children) {
    const Align align = covered < table.columns.size() ? table.columns[covered].align : Align::start;
    // Plain cells cannot be at fault, so they are spared building a pointer.
    if (cell.is_text())
      cells.emplace_back(TableCell{{{}, align}}).text.spans.push_back({cell.text, table.style});
    else
      cells.push_back(parse_cell(cell, fmt::format("{}/{}", pointer(), cells.size()), table.style, align));
    covered += cells.back().span;
  }
  if (covered > table.columns.size()) {
    if (table.names_columns)
      refuse(pointer(), fmt::format("this row has {} cells{} but the table has {} columns; add a column", covered,
                                    covered > cells.size() ? ", counting each `span`," : "", table.columns.size()));
    table.columns.resize(covered);
  }
  table.rows.push_back(std::move(cells));
}

Content parse_table(Fields& fields) {
  using enum Table::Border;
  Table table;
  table.style = parse_style(fields, {});
  table.format = parse_line_format(fields);
  table.border = fields.choice<Table::Border>("border", {{"none", none}, {"box", box}, {"grid", grid}}).value_or(none);
  table.leader = fields.text("leader").value_or("");
  if (to_utf32(table.leader).size() > 1) refuse(fields.pointer("leader"), R"(`leader` is one character, such as ".")");
  fields.require("rows");
  const auto& rows = *fields.list("rows");
  if (const auto* listed = fields.list("columns")) {
    table.columns = parse_columns(*listed, fields.pointer("columns"));
    table.names_columns = true;
  }
  table.rows.reserve(rows.size());
  for (const auto& row : rows) add_row(row, fields, table);
  if (table.columns.size() > kMaxColumns)
    refuse(fields.pointer("columns"), fmt::format("a table has at most {} columns", kMaxColumns));
  return table;
}

Content parse_rule(Fields& fields) {
  using enum Rule::Line;
  return Rule{fields
                  .choice<Rule::Line>("style", {{"single", single},
                                                {"double", twin},
                                                {"dashed", dashed},
                                                {"dotted", dotted},
                                                {"thick", thick},
                                                {"solid", single}})
                  .value_or(single)};
}

Content parse_feed(Fields& fields) {
  const auto lines = fields.integer("lines", 0, 255);
  const auto height = fields.length("height", true);
  if (lines && height) refuse(fields.pointer("height"), "give `lines` or `height`, not both");
  return Feed{lines.value_or(1), height};
}

Content parse_cut(Fields& fields) { return Cut{parse_cut_mode(fields, "mode").value_or(CutMode::partial)}; }
Content parse_beep(Fields& fields) { return Beep{fields.integer("times", 1, 9).value_or(1)}; }

std::string parse_base64(Fields& fields, const char* key = "data") {
  const Value& value = fields.require(key);
  std::string_view text = trim(value.text);
  if (text.starts_with("data:")) text.remove_prefix(text.find(',') + 1);
  auto data = value.is(Kind::string) ? base64_decode(text) : std::nullopt;
  if (!data || data->empty()) {
    refuse(fields.pointer(key), text.starts_with("http")
                                    ? "receiptd fetches no URLs; send the file itself as base64"
                                    : fmt::format("`{}` must be base64, or a base64 data URL", key));
  }
  return std::move(*data);
}

Content parse_raw(Fields& fields) { return Raw{parse_base64(fields)}; }

/// An SVG is text, so it also comes as it is, or in a data URL without base64.
std::string parse_image_file(Fields& fields) {
  const std::string_view text = trim(fields.require("data").text);
  if (text.starts_with('<')) return std::string(text);
  const std::string_view head = text.substr(0, text.find(',') + 1);
  if (!head.starts_with("data:image/svg") || head.find("base64") != head.npos) return parse_base64(fields);
  std::string file;
  for (size_t at = head.size(); at < text.size(); ++at) {
    uint8_t byte = text[at];
    const char* digits = text.data() + at + 1;
    if (byte == '%' && at + 2 < text.size() && std::isxdigit(static_cast<uint8_t>(digits[1])) &&
        std::from_chars(digits, digits + 2, byte, 16).ec == std::errc())
      at += 2;
    file += static_cast<char>(byte);
  }
  return file;
}

Content parse_image(Fields& fields) {
  Image image;
  image.logo = fields.text("logo").value_or("");
  if (image.logo.empty())
    image.file = parse_image_file(fields);
  else if (fields.find("data"))
    refuse(fields.pointer("logo"), "give `data` or `logo`, not both");
  image.width = fields.length("width");
  image.align = parse_align(fields, image.align);
  image.dither = fields
                     .choice<std::optional<bool>>("dither", {{"auto", std::nullopt},
                                                             {"true", true},
                                                             {"false", false},
                                                             {"floyd-steinberg", true},
                                                             {"threshold", false},
                                                             {"none", false}})
                     .value_or(std::nullopt);
  return image;
}

Content parse_barcode(Fields& fields) {
  Barcode barcode;
  barcode.symbology = fields
                          .choice<const char*>("symbology", {{"upca", "upca"},
                                                             {"upce", "upce"},
                                                             {"ean13", "ean13"},
                                                             {"ean8", "ean8"},
                                                             {"code39", "code39"},
                                                             {"itf", "itf"},
                                                             {"codabar", "codabar"},
                                                             {"code93", "code93"},
                                                             {"code128", "code128"},
                                                             {"gs1-128", "gs1-128"}})
                          .value_or("code128");
  barcode.data = check_barcode_data(barcode.symbology, fields.required_text("data"), fields.pointer("data"));
  barcode.height = fields.length("height").value_or(barcode.height);
  barcode.module = fields.length("module");
  using enum Hri;
  barcode.hri =
      fields
          .choice<Hri>(
              "hri",
              {{"none", none}, {"above", above}, {"below", below}, {"both", both}, {"true", below}, {"false", none}})
          .value_or(below);
  barcode.align = parse_align(fields, barcode.align);
  return barcode;
}

template <Code2d::Kind kind>
Content parse_code2d(Fields& fields) {
  Code2d code{kind};
  code.is_binary = fields.find("bytes") != nullptr;
  if (code.is_binary && fields.find("data")) refuse(fields.pointer("bytes"), "give `data` or `bytes`, not both");
  code.data = code.is_binary ? parse_base64(fields, "bytes") : fields.required_text("data");
  if (code.data.empty()) refuse(fields.pointer("data"), "`data` is empty");
  code.module = fields.length("module");
  code.width = fields.length("width");
  if (code.module && code.width) refuse(fields.pointer("width"), "give `module` or `width`, not both");
  code.correction = kind == Code2d::Kind::pdf417
                        ? fields.integer("correction", 0, 8).value_or(-1)
                        : fields.choice<int>("correction", {{"L", 0}, {"M", 1}, {"Q", 2}, {"H", 3}}).value_or(1);
  code.align = parse_align(fields, code.align);
  return code;
}

Content parse_drawer(Fields& fields) {
  Drawer drawer;
  drawer.pin = fields.choice<int>("pin", {{"2", 2}, {"5", 5}}).value_or(drawer.pin);
  // A longer pulse can burn the drawer's coil, and does not fit ESC p.
  drawer.on_ms = fields.integer("on_ms", 2, 510).value_or(drawer.on_ms);
  drawer.off_ms = fields.integer("off_ms", 2, 510).value_or(drawer.on_ms);
  return drawer;
}

Content parse_page(Fields& fields);

Content parse_content(Fields& fields) {
  using Parser = Content (*)(Fields&);
  if (!fields.find("text")) fields.require("type");
  const auto parser = fields.choice<Parser>("type", {{"text", parse_text},
                                                     {"table", parse_table},
                                                     {"rule", parse_rule},
                                                     {"feed", parse_feed},
                                                     {"cut", parse_cut},
                                                     {"image", parse_image},
                                                     {"barcode", parse_barcode},
                                                     {"qr", parse_code2d<Code2d::Kind::qr>},
                                                     {"pdf417", parse_code2d<Code2d::Kind::pdf417>},
                                                     {"datamatrix", parse_code2d<Code2d::Kind::datamatrix>},
                                                     {"aztec", parse_code2d<Code2d::Kind::aztec>},
                                                     {"page", parse_page},
                                                     {"drawer", parse_drawer},
                                                     {"beep", parse_beep},
                                                     {"raw", parse_raw}});
  if (parser && *parser != parse_text && fields.find("text"))
    refuse(fields.pointer("text"), "only a text block has `text`; a barcode or code takes `data`", "unknown_field");
  return parser.value_or(parse_text)(fields);
}

PageItem parse_page_item(const Value& value, const std::string& pointer) {
  if (value.is_text()) return {parse_block(value, pointer)};
  Fields fields(value, pointer);
  PageItem item{{parse_content(fields), pointer}};
  const auto& content = item.block.content;
  if (!(std::holds_alternative<Text>(content) || std::holds_alternative<Table>(content) ||
        std::holds_alternative<Rule>(content) || std::holds_alternative<Image>(content) ||
        std::holds_alternative<Barcode>(content) || std::holds_alternative<Code2d>(content))) {
    refuse(fields.pointer("type"), "a page holds only text, tables, rules, images, barcodes and 2D symbols");
  }
  // On a page `x` says where an item starts, so nothing is centred unasked.
  std::visit(
      [&](auto& block) {
        if constexpr (requires { block.align; }) {
          if (block.align == Align::center && !fields.find("align")) block.align = Align::left;
        }
      },
      item.block.content);
  item.x = fields.length("x", true).value_or(Length{});
  item.y = fields.length("y", true).value_or(Length{});
  const int degrees = fields.integer("rotate", -270, 360).value_or(0);
  if (degrees % 90 != 0) refuse(fields.pointer("rotate"), "`rotate` must be 0, 90, 180 or 270");
  item.rotate = (degrees + 360) % 360;
  fields.finish();
  return item;
}

Content parse_page(Fields& fields) {
  Page page;
  page.height = fields.length("height");
  fields.require("items");
  const auto& items = *fields.list("items");
  if (items.size() > kMaxPageItems)
    refuse(fields.pointer("items"), fmt::format("a page has at most {} items", kMaxPageItems), "too_many_blocks");
  for (const auto& item : items)
    page.items.push_back(parse_page_item(item, fmt::format("{}/{}", fields.pointer("items"), page.items.size())));
  return page;
}

}  // namespace

std::optional<CutMode> parse_cut_mode(Fields& fields, std::string_view key) {
  using enum CutMode;
  return fields.choice<CutMode>(
      key, {{"partial", partial}, {"full", full}, {"none", none}, {"true", partial}, {"false", none}});
}

LineFormat parse_line_format(Fields& fields) {
  using enum Direction;
  return {fields.choice<Direction>("direction", {{"ltr", ltr}, {"rtl", rtl}}).value_or(automatic),
          fields.length("line_spacing", true)};
}

Block parse_block(const Value& value, const std::string& pointer) {
  if (value.is_text()) return {Text{{{value.text, {}}}}, pointer};
  if (!value.is(Kind::object)) refuse(pointer, R"(a block is a string, or an object such as {"type": "rule"})");
  Fields fields(value, pointer);
  Block block{parse_content(fields), pointer};
  fields.finish();
  return block;
}

}  // namespace receiptd::receipt
