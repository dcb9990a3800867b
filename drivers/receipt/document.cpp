#include "drivers/receipt/document.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/receipt/blocks.h"
#include "drivers/receipt/limits.h"
#include "support/text.h"

namespace receiptd::receipt {
namespace {

template <class T>
bool holds(const Block& block) {
  return std::holds_alternative<T>(block.content);
}

std::vector<Block> parse_block_list(Fields& fields) {
  const Value& content = fields.require("content");
  if (!content.is(Value::Kind::array)) return {parse_block(content, "/content")};
  if (content.children.empty()) refuse("/content", "`content` is empty; add a block");
  if (content.children.size() > kMaxBlocks)
    refuse("/content", fmt::format("a job has at most {} blocks; split it into several", kMaxBlocks),
           "too_many_blocks");
  std::vector<Block> blocks;
  blocks.reserve(content.children.size());
  for (const auto& value : content.children)
    blocks.push_back(parse_block(value, fmt::format("/content/{}", blocks.size())));
  return blocks;
}

}  // namespace

bool Document::has_raw() const { return std::any_of(content.begin(), content.end(), holds<Raw>); }
bool Document::is_drawer_only() const { return std::all_of(content.begin(), content.end(), holds<Drawer>); }

bool Document::uses_paper() const {
  return !std::all_of(content.begin(), content.end(),
                      [](const Block& block) { return holds<Drawer>(block) || holds<Beep>(block); });
}

std::vector<const Block*> Document::logo_blocks() const {
  std::vector<const Block*> blocks;
  const auto consider = [&](const Block& block) {
    if (holds<Image>(block) && !std::get<Image>(block.content).logo.empty()) blocks.push_back(&block);
  };
  for (const auto& block : content) {
    consider(block);
    if (!holds<Page>(block)) continue;
    for (const auto& item : std::get<Page>(block.content).items) consider(item.block);
  }
  return blocks;
}

Document parse_document(std::string_view utf8) {
  const Value root = parse_json(utf8);
  if (!root.is(Value::Kind::object)) refuse("", R"(a job is a JSON object such as {"content": ["Hello"]})");
  Fields fields(root, "");
  Document document;
  document.printer = trim(fields.text("printer").value_or(""));
  const auto cut = parse_cut_mode(fields, "cut");
  document.cut = cut.value_or(CutMode::partial);
  document.cut_is_explicit = cut.has_value();
  document.copies = fields.integer("copies", 1, 100).value_or(1);
  document.priority = fields.integer("priority", -1'000'000, 1'000'000).value_or(0);
  document.title = fields.text("title").value_or("");
  if (document.title.size() > kMaxTitleBytes)
    refuse("/title", fmt::format("`title` is over {} bytes; shorten it", kMaxTitleBytes));
  if (const Value* metadata = fields.find("metadata")) document.metadata = to_json(*metadata);
  if (document.metadata.size() > kMaxMetadataBytes)
    refuse("/metadata", fmt::format("`metadata` is over {} bytes; keep only a reference in it", kMaxMetadataBytes));
  document.expires_in_s = fields.number("expires_in", 0.001, 1e9);
  const auto hold = fields.choice<bool>("on_interrupt", {{"reprint", false}, {"hold", true}});
  document.strict = fields.flag("strict").value_or(false);
  document.format = parse_line_format(fields);
  document.content = parse_block_list(fields);
  fields.finish();

  document.hold_on_interrupt = hold.value_or(document.has_raw());
  if (!document.expires_in_s && !document.uses_paper()) document.expires_in_s = kSignalExpiryS;
  return document;
}

}  // namespace receiptd::receipt
