#include <bit>
#include <utility>

#include "drivers/layout/glyphs.h"

namespace receiptd::layout {
namespace {

using PageMask = CharacterSet::PageMask;

/// Staying on a page for as long as any page serves gives the fewest switches.
void encode_runs(const std::vector<Run*>& runs, const CharacterSet& characters) {
  struct Stretch {
    PageMask pages;
    size_t length;
  };
  std::vector<Stretch> stretches;
  for (const Run* run : runs) {
    for (const char32_t character : run->text) {
      if (character < 0x80 || run->kanji) continue;
      const PageMask pages = characters.pages_with(character);
      if (stretches.empty() || (stretches.back().pages & pages) == 0) stretches.push_back({pages, 0});
      stretches.back().pages &= pages;
      ++stretches.back().length;
    }
  }

  auto next = stretches.begin();
  size_t left = 0;
  int index = 0;
  for (Run* run : runs) {
    for (const char32_t character : run->text) {
      if (run->kanji) {
        run->bytes += characters.encode_kanji(character);
      } else if (character < 0x80) {
        run->bytes += static_cast<char>(character);
      } else {
        if (left == 0) {
          index = std::countr_zero(next->pages);
          left = next++->length;
          run->switches.push_back({run->bytes.size(), characters.page_number(index)});
        }
        --left;
        run->bytes += characters.encode(index, character);
      }
    }
  }
}

}  // namespace

void assign_code_pages(std::vector<Op>& ops, const CharacterSet& characters) {
  std::vector<Run*> runs;
  const auto collect = [&](TextLine* line) {
    if (!line) return;
    for (auto& run : line->runs) runs.push_back(&run);
  };
  for (auto& op : ops) {
    collect(std::get_if<TextLine>(&op));
    if (auto* page = std::get_if<Page>(&op)) {
      for (auto& area : page->areas) {
        for (auto& row : area.rows) collect(std::get_if<TextLine>(&row));
      }
    }
    // Raw bytes may select any page.
    if (std::holds_alternative<receipt::Raw>(op)) encode_runs(std::exchange(runs, {}), characters);
  }
  encode_runs(runs, characters);
}

}  // namespace receiptd::layout
