#include <array>
#include <bit>
#include <utility>

#include "drivers/layout/glyphs.h"

namespace receiptd::layout {
namespace {

using PageMask = CharacterSet::PageMask;

/// Remembers the last look-ups, because a receipt repeats a few accents, signs and rule characters.
class Lookup {
 public:
  explicit Lookup(const CharacterSet& characters) : characters_(characters) {}

  PageMask pages_with(char32_t character) { return entry(character).pages; }

  char encode(int index, char32_t character) {
    Entry& known = entry(character);
    if (std::exchange(known.index, index) != index) known.byte = characters_.encode(index, character);
    return known.byte;
  }

 private:
  struct Entry {
    PageMask pages = 0;
    char32_t character = 0;
    int index = -1;
    char byte = 0;
  };

  Entry& entry(char32_t character) {
    Entry& known = entries_[character % entries_.size()];
    if (known.character != character) known = {characters_.pages_with(character), character};
    return known;
  }

  const CharacterSet& characters_;
  std::array<Entry, 61> entries_;
};

/// Staying on a page for as long as any page serves gives the fewest switches.
void encode_runs(const std::vector<Run*>& runs, const CharacterSet& characters) {
  struct Stretch {
    PageMask pages;
    size_t length;
  };
  Lookup lookup(characters);
  std::vector<Stretch> stretches;
  for (const Run* run : runs) {
    for (const char32_t character : run->text) {
      if (character < 0x80 || run->kanji) continue;
      const PageMask pages = lookup.pages_with(character);
      if (stretches.empty() || (stretches.back().pages & pages) == 0) stretches.push_back({pages, 0});
      stretches.back().pages &= pages;
      ++stretches.back().length;
    }
  }

  auto next = stretches.begin();
  size_t left = 0;
  int index = 0;
  for (Run* run : runs) {
    if (run->kanji) {
      for (const char32_t character : run->text) run->bytes += characters.encode_kanji(character);
      continue;
    }
    run->bytes.resize(run->text.size());
    char* out = run->bytes.data();
    for (const char32_t character : run->text) {
      if (character < 0x80) {
        *out++ = static_cast<char>(character);
      } else {
        if (left == 0) {
          index = std::countr_zero(next->pages);
          left = next++->length;
          run->switches.push_back({static_cast<size_t>(out - run->bytes.data()), characters.page_number(index)});
        }
        --left;
        *out++ = lookup.encode(index, character);
      }
    }
  }
}

}  // namespace

void assign_code_pages(std::vector<Op>& ops, const CharacterSet& characters) {
  std::vector<Run*> runs;
  runs.reserve(2 * ops.size());
  const auto collect = [&](TextLine* line) {
    if (!line) return;
    for (auto& run : line->runs) {
      if (run.sign_cells == 0) runs.push_back(&run);
    }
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
