// Timings that have to be taken inside a process. Each prints the median in microseconds.
//   measure commit DATABASE    two bare synced SQLite commits: back to back, then after a pause
//   measure render PROFILE JOB JSON to bytes
//   measure photo              prints a 576 x 2000 JPEG instead
#include <sqlite3.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <functional>
#include <random>
#include <thread>

// jpeglib.h needs FILE.
#include <jpeglib.h>

#include "config/catalog.h"
#include "drivers/dialect/render.h"
#include "support/files.h"
#include "support/time.h"

namespace {

using namespace receiptd;
using Clock = std::chrono::steady_clock;

void print_median(const std::function<void()>& work, Millis pause = {}) {
  std::vector<double> times;
  for (const auto end = Clock::now() + std::chrono::seconds(1); Clock::now() < end || times.size() < 11;) {
    std::this_thread::sleep_for(pause);
    const auto start = Clock::now();
    work();
    times.push_back(std::chrono::duration<double, std::micro>(Clock::now() - start).count());
  }
  std::sort(times.begin(), times.end());
  std::printf("%f\n", times[times.size() / 2]);
}

void time_commits(const std::string& path) {
  sqlite3* database = nullptr;
  sqlite3_open(path.c_str(), &database);
  const auto run = [&](const char* sql) {
    if (sqlite3_exec(database, sql, nullptr, nullptr, nullptr) != SQLITE_OK)
      throw std::runtime_error(sqlite3_errmsg(database));
  };
  run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE bare (value)");
  const auto commit_twice = [&] { run("INSERT INTO bare VALUES (1); INSERT INTO bare VALUES (2)"); };
  print_median(commit_twice);
  print_median(commit_twice, Millis(25));
  sqlite3_close(database);
}

/// Soft shapes under grain, which costs a decoder and a ditherer what a photograph does.
void print_photo() {
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  jpeg_stdio_dest(&jpeg, stdout);
  jpeg.image_width = 576;
  jpeg.image_height = 2000;
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_RGB;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, 85, TRUE);
  jpeg_start_compress(&jpeg, TRUE);
  std::minstd_rand random(1);
  std::vector<JSAMPLE> row(size_t{3} * jpeg.image_width);
  while (jpeg.next_scanline < jpeg.image_height) {
    for (int i = 0; i < std::ssize(row); ++i)
      row[i] = static_cast<JSAMPLE>(112 + 100 * std::sin(i / 190.0 + i % 3) * std::cos(jpeg.next_scanline / 130.0) +
                                    static_cast<double>(random() % 32));
    JSAMPROW rows = row.data();
    jpeg_write_scanlines(&jpeg, &rows, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.at(0) == "commit") {
    time_commits(words.at(1));
  } else if (words[0] == "photo") {
    print_photo();
  } else {
    const Profile profile = config::Catalog().resolve({words.at(1)});
    const std::string json = read_file(words.at(2));
    print_median([&] { dialect::render(receipt::parse_document(json), profile).stream(); });
  }
}
