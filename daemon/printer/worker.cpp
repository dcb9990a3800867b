#include "daemon/printer/worker.h"

#include <spdlog/spdlog.h>

#include <climits>

#include "drivers/emulator/printer.h"
#include "support/overloaded.h"
#include "support/text.h"

namespace receiptd::printer {
namespace {

using namespace std::chrono_literals;
using queue::Store;

std::string tear_off_for(const Profile& profile) {
  receipt::Document cut;
  cut.content.push_back({receipt::Cut{}, ""});
  return dialect::render(cut, profile).stream();
}

}  // namespace

Worker::Worker(config::Printer printer, Runtime& runtime, queue::Executor& store, std::function<void()> on_change)
    : printer_(std::move(printer)),
      runtime_(runtime),
      store_(store),
      on_change_(std::move(on_change)),
      link_(runtime.make_link(printer_, *this)),
      timer_(runtime.make_timer()),
      retry_timer_(runtime.make_timer()),
      stop_timer_(runtime.make_timer()),
      finish_timer_(runtime.make_timer()),
      since_(runtime.wall_ms()) {}

Worker::~Worker() { link_->close(false); }

void Worker::start() {
  struct Found {
    queue::PrinterRecord record;
    int64_t queued = 0;
    std::string paper_log;
  };
  const auto found = std::make_shared<Found>();
  store(
      [found, name = printer_.name, identity = printer_.identity()](Store& store) {
        const auto count = store.queued_counts().find(name);
        *found = {store.open_printer(name, identity), count == store.queued_counts().end() ? 0 : count->second,
                  store.paper_log(name)};
      },
      [this, found] {
        record_ = found->record;
        paper_ = PaperLog(printer_.policy.roll_length_mm, found->paper_log);
        machine_.emplace(printer_, record_, tear_off_for(*printer_.profile));
        if (stopping_) machine_->stop();
        // A commit that was reported meanwhile has the newer count.
        queued_ = queued_.value_or(found->queued);
        machine_->on_queue_changed(queued() > 0);
        publish();
      });
  flush();
}

void Worker::on_open() {
  trace_.note(runtime_.wall_ms(), "opened");
  machine().on_open();
  step();
}
void Worker::on_data(std::string_view data) {
  trace_.received(runtime_.wall_ms(), data, machine().on_data(data));
  step();
}
void Worker::on_progress() {
  machine().on_progress();
  if (!health_.takes_jobs()) step();
}
void Worker::on_drained() {
  machine().on_drained();
  step();
}
void Worker::on_failure(const transport::Failure& failure) {
  trace_.note(runtime_.wall_ms(), "failed: " + failure.detail);
  machine().on_failure(failure);
  step();
}

void Worker::set_queued(int64_t count) {
  queued_ = count;
  if (count == 0) next_job_.reset();
  if (!machine_) return;
  machine_->on_queue_changed(count > 0);
  step();
}

void Worker::expect_job() {
  if (!machine_ || queued() > 0 || paused() || health_.state != PrinterState::ready) return;
  // The store runs its tasks in order, so the fetch finds the job if it is accepted, and else nothing.
  machine_->on_queue_changed(true);
  step();
}

void Worker::keep_rendered(queue::JobId id, std::shared_ptr<const dialect::Rendered> rendered) {
  if (queued_ == 1 && health_.takes_jobs() && !paused()) kept_ = {id, std::move(rendered)};
}

void Worker::set_paused(bool paused, Done<bool> done) {
  store_.run(
      [name = printer_.name, paused](Store& store) {
        store.pause_printer(name, paused);
        return paused;
      },
      [weak = weak_from_this(), done = std::move(done)](Result<bool> result) {
        if (const auto self = weak.lock(); self && self->machine_ && result) {
          self->machine_->set_paused(*result);
          self->step();
        }
        done(std::move(result));
      });
}

void Worker::start_roll(Done<bool> done) {
  if (!machine_) return done(Problem("busy", "the printer's record is still being read; try again shortly"));
  paper_.start_roll();
  paper_is_saved_ = false;
  save_paper();
  publish();
  flush();
  // The worker's own steps wait out a full disk, and the caller must not.
  store_.run(
      [name = printer_.name, text = paper_.to_text()](Store& store) {
        store.save_paper_log(name, text);
        return true;
      },
      std::move(done));
}

void Worker::recover() {
  if (machine_) machine().recover();
  step();
}

void Worker::set_faults(const std::map<std::string, bool>& changes) {
  if (!link_->emulated())
    throw Problem("not_virtual", quote(printer_.name) + " is a real printer; only a virtual:// one takes faults");
  link_->emulated()->change_faults(changes, runtime_.now());
  link_->poke();
  if (machine_) machine().look_now();
  step();
}

void Worker::free_job(queue::JobId id, std::function<void()> then) {
  if (!machine_ || machine().current_job() != id) return then();
  machine_->abandon("a person broke it off while the printer was in trouble");
  // A person is about to decide, so the job must not fail for its number of attempts.
  for (auto& action : machine_->step()) perform(std::move(action), INT_MAX);
  store([](Store&) {}, std::move(then));
  step();
}

void Worker::stop(Millis timeout) {
  stopping_ = true;
  stop_timer_->set(runtime_.now() + timeout, [this, timeout] {
    if (health_.state == PrinterState::printing) return stop(timeout);
    if (machine_) machine().abandon("the printer's settings were changed while it was in trouble");
    step();
  });
  if (machine_) machine_->stop();
  step();
}

void Worker::step() {
  if (!machine_) return;
  const auto self = shared_from_this();
  // A fetch of a job that was read ahead is answered at once, and the machine then has more to do.
  for (bool again = true; std::exchange(again, false);) {
    for (auto& action : machine().step()) {
      again = again || std::holds_alternative<action::Fetch>(action);
      perform(std::move(action), printer_.policy.max_reprints);
    }
  }
  publish_changes();
  flush();
  // A timer that fires early costs one idle step, which is less than setting it again for every reply.
  if (machine_->next_wake() >= timer_set_for_) return;
  timer_set_for_ = machine_->next_wake();
  timer_->set(timer_set_for_, [this] {
    timer_set_for_ = kNever;
    step();
  });
}

void Worker::perform(Action action, int max_reprints) {
  const auto record = [this](auto& step, auto apply) {
    store([step = std::move(step), apply](Store& store) { apply(store, step); });
  };
  std::visit(
      Overloaded{
          [&](action::Open&) { link_->open(); },
          [&](action::Close& close) {
            trace_.note(runtime_.wall_ms(), close.abort ? "aborted" : "closed");
            link_->close(close.abort);
          },
          [&](action::Write& write) {
            trace_.sent(runtime_.wall_ms(), write.bytes);
            link_->write(std::move(write.bytes));
          },
          [&](action::Drain&) { link_->drain(); }, [&](action::Fetch& wanted) { fetch(wanted.lane); },
          [&](action::Claim& wanted) { claim(std::move(wanted)); },
          [&](action::Unclaim& step) { record(step, [](Store& store, const auto& it) { store.unclaim(it.id); }); },
          [&](action::Finish& finished) { finish(std::move(finished)); },
          [&](action::Fail& step) {
            record(step, [](Store& store, const auto& it) { store.fail(it.id, it.problem); });
          },
          [&](action::Interrupt& step) {
            record(step,
                   [max_reprints](Store& store, const auto& it) { store.interrupt(it.id, it.cause, max_reprints); });
          },
          [&](action::ConfirmLate& step) {
            record(step, [](Store& store, const auto& it) { store.confirm_late(it.id, it.confirmed_by); });
          },
          [&](action::LogosStored& stored) {
            if (stored.id != logo_writes_.first) return;
            store([name = printer_.name, logos = logo_writes_.second](Store& store) {
              for (const auto& logo : logos) store.set_logo_stamp(name, logo.slot, logo.stamp);
            });
          }},
      action);
}

void Worker::publish_changes() {
  const queue::PrinterRecord before = std::exchange(record_, machine_->record());
  if (record_ != before) store([name = printer_.name, now = record_](Store& store) { store.save_printer(name, now); });

  std::vector<std::string> warnings = machine_->warnings();
  const bool new_warnings = warnings != warnings_;
  if (new_warnings) {
    for (const auto& warning : warnings) spdlog::warn("printer {}: {}", printer_.name, warning);
    warnings_ = std::move(warnings);
  }
  const Health& health = machine_->health();
  const bool changed =
      health.state != health_.state || health.reasons != health_.reasons || health.drawer_open != health_.drawer_open;
  if (health.state != health_.state) since_ = runtime_.wall_ms();
  const bool availability_changed =
      health.takes_jobs() != health_.takes_jobs() || health_.state == PrinterState::connecting;
  health_ = health;
  if (changed && paper_.observe(health_, runtime_.wall_ms())) paper_is_saved_ = false;
  // While a job is under way, the count waits to share the commit of its end.
  if (!health_.takes_jobs() || (!machine_->has_job_under_way() && !unsaved_finish_)) save_paper();
  if (changed || new_warnings || record_.paused != before.paused) publish();
  if ((changed && availability_changed) || record_.paused != before.paused || stopped()) on_change_();
}

void Worker::publish() {
  std::vector<std::string> notes = health_.reasons;
  if (paused()) notes.emplace_back("paused");
  if (!health_.detail.empty()) notes.push_back(health_.detail);
  store([event = queue::Event{.type = "printer",
                              .state = to_string(health_.state),
                              .subject = printer_.name,
                              .data = to_json(false),
                              .printer = printer_.name,
                              .detail = join(notes)}](Store& store) { store.add_event(event); });
}

/// In a run of jobs, one's end waits a moment to share a commit with the next one's start, which halves the syncs.
void Worker::finish(action::Finish finished) {
  save_finish();
  unsaved_finish_ = std::move(finished);
  if (queued() == 0) return save_finish();
  finish_timer_->set(runtime_.now() + 3ms, [this] {
    save_finish();
    flush();
  });
}

void Worker::save_finish() {
  if (!unsaved_finish_) return;
  outbox_.push_back({[job = *std::exchange(unsaved_finish_, std::nullopt)](Store& store) {
    store.finish(job.id, job.state, job.confirmed_by, job.warnings);
  }});
  save_paper();
}

void Worker::save_paper() {
  if (std::exchange(paper_is_saved_, true)) return;
  outbox_.push_back(
      {[name = printer_.name, text = paper_.to_text()](Store& store) { store.save_paper_log(name, text); }});
}

void Worker::store(std::function<void(Store&)> work, std::function<void()> after) {
  save_finish();
  outbox_.push_back({std::move(work), std::move(after)});
}

void Worker::flush() {
  if (storing_ || outbox_.empty()) return;
  storing_ = true;
  const auto steps = std::make_shared<std::vector<StoreStep>>(std::exchange(outbox_, {}));
  store_.submit({[steps](Store& store) {
                   for (const auto& step : *steps) step.work(store);
                 },
                 [weak = weak_from_this(), steps](const std::optional<Problem>& problem) {
                   const auto self = weak.lock();
                   if (!self) return;
                   if (problem) {
                     self->outbox_.insert(self->outbox_.begin(), steps->begin(), steps->end());
                     return self->retry_timer_->set(self->runtime_.now() + 1s, [worker = self.get()] {
                       worker->storing_ = false;
                       worker->flush();
                     });
                   }
                   for (const auto& step : *steps) {
                     if (step.after) step.after();
                   }
                   self->storing_ = false;
                   self->step();
                 }});
}

}  // namespace receiptd::printer
