#include "drivers/emulator/faults.h"

namespace receiptd::emulator {

const std::map<std::string, bool Faults::*>& Faults::by_name() {
  static const std::map<std::string, bool Faults::*> names{{"paper_low", &Faults::paper_low},
                                                           {"paper_out", &Faults::paper_out},
                                                           {"cover_open", &Faults::cover_open},
                                                           {"feeding", &Faults::feeding},
                                                           {"head_hot", &Faults::head_hot},
                                                           {"low_voltage", &Faults::low_voltage},
                                                           {"cutter_error", &Faults::cutter_error},
                                                           {"mechanism_error", &Faults::mechanism_error},
                                                           {"unrecoverable_error", &Faults::unrecoverable_error},
                                                           {"cutter_jam", &Faults::cutter_jam},
                                                           {"drawer_open", &Faults::drawer_open},
                                                           {"mute", &Faults::mute},
                                                           {"no_confirm", &Faults::no_confirm},
                                                           {"power_off", &Faults::power_off},
                                                           {"unplugged", &Faults::unplugged},
                                                           {"confirms_with_status", &Faults::confirms_with_status},
                                                           {"merges_replies", &Faults::merges_replies},
                                                           {"doubles_replies", &Faults::doubles_replies},
                                                           {"doubles_answers", &Faults::doubles_answers},
                                                           {"answers_some", &Faults::answers_some},
                                                           {"answers_once", &Faults::answers_once},
                                                           {"mute_without_paper", &Faults::mute_without_paper},
                                                           {"hangs_up_after_cut", &Faults::hangs_up_after_cut},
                                                           {"hangs_up_when_idle", &Faults::hangs_up_when_idle},
                                                           {"hangs_up_at_once", &Faults::hangs_up_at_once},
                                                           {"stops_reading", &Faults::stops_reading},
                                                           {"sends_break", &Faults::sends_break},
                                                           {"etb_bit_taken", &Faults::etb_bit_taken},
                                                           {"stored_national_set", &Faults::stored_national_set},
                                                           {"stored_chinese_mode", &Faults::stored_chinese_mode}};
  return names;
}

}  // namespace receiptd::emulator
