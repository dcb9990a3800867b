#include "drivers/dialect/escpos/dialect.h"

#include "drivers/dialect/encoder.h"
#include "support/text.h"

namespace receiptd::dialect {

const Dialect& escpos() {
  static const Dialect dialect{
      .name = "escpos",
      .features = {"align", "inline_images", "kanji", "nv_images", "page_mode_dots", "position", "qr",
                   "user_characters"},
      .barcodes = {"upca", "upce", "ean13", "ean8", "code39", "itf", "codabar", "code93", "code128"},
      .status_methods = {"dle_eot"},
      .confirm_methods = {"gs_r", "process_id"},
      .pdf417_methods = {Pdf417Method::gs_k, Pdf417Method::gs_paren_k},
      .buzzers = {{Buzzer::esc_b, "ESC B"},
                  {Buzzer::esc_paren_a, "ESC ( A"},
                  {Buzzer::esc_rs, "ESC RS"},
                  {Buzzer::drawer_pin_5, "ESC p"}},
      .panel_lock = {"ESC c", bytes({kEsc, 'c', '5', 1})},
      .cuts = {{"GS V 0", {bytes({kGs, 'V', 0})}},
               {"GS V 1", {bytes({kGs, 'V', 1})}},
               {"GS V 65", {bytes({kGs, 'V', 65, 0}), true}},
               {"GS V 66", {bytes({kGs, 'V', 66, 0}), true}},
               {"ESC i", {bytes({kEsc, 'i'})}},
               {"ESC m", {bytes({kEsc, 'm'})}}},
      .common_pages = {0, 19, 2, 16, 17, 18},
      .standard_pages = {{0, "CP437"},       {1, "katakana"},    {2, "CP850"},        {3, "CP860"},     {4, "CP863"},
                         {5, "CP865"},       {11, "CP851"},      {12, "CP853"},       {13, "CP857"},    {14, "CP737"},
                         {15, "ISO-8859-7"}, {16, "CP1252"},     {17, "CP866"},       {18, "CP852"},    {19, "CP858"},
                         {20, "KU42"},       {21, "CP874"},      {22, "CP874"},       {23, "CP874"},    {24, "CP874"},
                         {25, "CP874"},      {26, "CP874"},      {30, "TCVN-3-1"},    {31, "TCVN-3-2"}, {32, "CP720"},
                         {33, "CP775"},      {34, "CP855"},      {35, "CP861"},       {36, "CP862"},    {37, "CP864"},
                         {38, "CP869"},      {39, "ISO-8859-2"}, {40, "ISO-8859-15"}, {41, "CP1098"},   {42, "CP774"},
                         {43, "CP772"},      {44, "CP1125"},     {45, "CP1250"},      {46, "CP1251"},   {47, "CP1253"},
                         {48, "CP1254"},     {49, "CP1255"},     {50, "CP1256"},      {51, "CP1257"},   {52, "CP1258"},
                         {53, "RK1048"}},
      .text_above_bars = true,
      .defines_font_b = true,
      .resets_to_kanji = true,
      .grammar = grammar::escpos_grammar,
      .make_encoder = make_escpos_encoder,
      .make_status = make_escpos_status,
      .make_language = emulator::make_escpos,
  };
  return dialect;
}

}  // namespace receiptd::dialect
