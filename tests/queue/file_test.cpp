#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <future>

#include "queue/executor.h"
#include "queue/schema.h"
#include "tests/queue/bench.h"

namespace receiptd::queue {
namespace {

struct Folder {
  Folder() { REQUIRE(mkdtemp(folder.data())); }
  ~Folder() { std::filesystem::remove_all(folder); }

  std::string path() const { return folder + "/queue.db"; }

  static void fill(Store& store, int jobs) {
    Task task{[jobs](Store& queue) {
      for (int i = 0; i < jobs; ++i) queue.submit(Bench::job(std::string(500, 'x')));
    }};
    store.transact({&task, 1});
    REQUIRE_FALSE(task.problem);
  }

  void create(int jobs) const {
    Store store(path());
    fill(store, jobs);
  }

  /// Why the store does not open; the file must be left as it is.
  std::string refusal() const {
    const std::string before = read_file(path());
    const auto problem = attempt([&] { const Store store(path()); });
    CHECK((read_file(path()) == before));
    return problem ? problem->code : "opened";
  }

  std::string folder = std::filesystem::temp_directory_path() / "receiptd-queue-XXXXXX";
};

}  // namespace

TEST_CASE_FIXTURE(Folder, "a migration keeps the jobs, runs once, and is undone whole if it fails") {
  create(3);
  std::vector<const char*> steps(migrations().begin(), migrations().end());
  steps.push_back("ALTER TABLE jobs ADD COLUMN colour TEXT");
  for (int time = 0; time < 2; ++time) {
    Database database(path(), false);
    open_schema(database, path(), steps);
    CHECK(database.number("SELECT count(*) FROM jobs WHERE colour IS NULL") == 3);
    CHECK(database.number("PRAGMA synchronous") == 2);
  }
  steps.push_back("DELETE FROM jobs; SELECT nonsense FROM jobs");
  {
    Database database(path(), false);
    CHECK_THROWS_AS(open_schema(database, path(), steps), StorageError);
  }
  Database database(path(), false);
  CHECK(database.number("PRAGMA user_version") == std::ssize(steps) - 1);
  CHECK(database.number("SELECT count(*) FROM jobs") == 3);
}

TEST_CASE_FIXTURE(Folder, "version 1's jobs gain a source and a format, and its keys still hold") {
  {
    Database database(path(), false);
    open_schema(database, path(), migrations().first(1));
    for (const auto& [id, remote_id] : {std::pair{1, ""}, {2, "j2"}}) {
      database.run(
          "INSERT INTO jobs VALUES (?1, 'queued', 'till', 'model', ?1, 0, 0, '', '', '', '', '', NULL, NULL, 'till', "
          "0, '', '', 0, NULL, 0, 1, 0, 0, NULL, ?2, '')",
          id, std::string_view(remote_id));
      database.run("INSERT INTO documents VALUES (?, ?)", id, Blob{"{}"});
    }
    database.script(
        "INSERT INTO keys VALUES ('token pos a', '{}', 1, NULL, NULL), ('token pos b', '{}', 9, 'sent', 0)");
  }
  Store store(path());
  CHECK(store.job(1).source + " " + store.job(2).source == "api hub");
  CHECK(store.content(2).format + " " + store.content(2).document == "json {}");
  CHECK(store.list({.owner = "api pos"}).empty());
  const auto replayed = [&](const char* key) {
    NewJob retry = Bench::job("{}", key);
    retry.job.owner = "api pos";
    const Accepted first = store.replay(retry).value_or(Accepted{});
    return first.id + " " + to_string(first.state);
  };
  CHECK(replayed("token pos a") == "1 queued");
  CHECK(replayed("token pos b") == "9 sent");
  CHECK(store.list({.owner = "api pos"}).size() == 1);
}

TEST_CASE_FIXTURE(Folder, "a file that is not ours to use is refused and left untouched") {
  SUBCASE("newer") {
    create(1);
    Database(path(), false).script("PRAGMA user_version = 999");
    CHECK(refusal() == "database_too_new");
  }
  SUBCASE("another program's") {
    Database(path(), false).script("CREATE TABLE recipes (name TEXT)");
    CHECK(refusal() == "not_a_queue");
  }
  SUBCASE("another program's, with a version of its own") {
    Database(path(), false).script("CREATE TABLE recipes (name TEXT); PRAGMA user_version = 7");
    CHECK(refusal() == "not_a_queue");
  }
  SUBCASE("not a database") {
    std::ofstream(path()) << std::string(5000, 'x');
    CHECK(refusal() == "database_corrupt");
  }
  SUBCASE("damaged in the middle") {
    create(200);
    std::fstream(path()).seekp(40 * 4096) << std::string(4 * 4096, '\xFF');
    CHECK(refusal() == "database_corrupt");
  }
  SUBCASE("cut short") {
    create(200);
    std::filesystem::resize_file(path(), 30 * 4096);
    CHECK(refusal() == "database_corrupt");
  }
  SUBCASE("in use") {
    const Store first(path());
    CHECK(refusal() == "database_in_use");
  }
}

TEST_CASE_FIXTURE(Folder, "a backup of a queue in use holds its jobs, and replaces no file") {
  Store store(path());
  fill(store, 5);
  back_up(path(), folder + "/copy.db");
  CHECK(Store(folder + "/copy.db").queued_counts().at("till") == 5);
  CHECK_THROWS_AS(back_up(path(), folder + "/copy.db"), Problem);
}

TEST_CASE("the writer commits what waits together, in order, and one refusal fails no other task") {
  Store store(":memory:");
  std::promise<void> busy, go_on;
  std::vector<std::string> answers;
  std::vector<size_t> commits;
  {
    Writer writer(store, [](const std::function<void()>& report) { report(); });
    writer.on_commit = [&](const Changes& changes) { commits.push_back(changes.events.size()); };
    writer.submit({[&](Store&) {
      busy.set_value();
      go_on.get_future().wait();
    }});
    busy.get_future().wait();
    for (const char* body : {"a", "a", "b", "c"}) {
      writer.run([body](Store& jobs) { return jobs.submit(Bench::job(body, *body == 'c' ? "other" : "key")); },
                 [&](Result<Accepted> answer) { answers.push_back(answer ? answer->id : answer.problem().code); });
    }
    go_on.set_value();
  }
  CHECK(answers == std::vector<std::string>{"1", "1", "idempotency_key_reused", "2"});
  CHECK(commits == std::vector<size_t>{2});
}

}  // namespace receiptd::queue
