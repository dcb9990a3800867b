#pragma once
#include <string>
#include <vector>

/// The subcommands. Each throws Problem when it fails, with the code `usage` for a wrong call.
namespace receiptd::commands {

struct ServeOptions {
  std::string config;
  std::string listen;
  std::string data_dir;
  std::vector<std::string> printers;
  bool demo = false;
  std::string version;
};
void serve(const ServeOptions& options);
void check(const ServeOptions& options);

struct BackupOptions {
  std::string file;
  std::string config;
  std::string data_dir;
};
void backup(const BackupOptions& options);

struct ModelOptions {
  std::string profile;
  std::string dialect;
  std::string paper;
  std::vector<std::string> overrides;
  std::vector<std::string> profile_files;
};
void profiles(const ModelOptions& options);

struct ConvertOptions {
  std::string charset;
  ModelOptions model;
  std::string format = "text";
  std::string file;
};
void render(const ConvertOptions& options);
void decode(const ConvertOptions& options);

struct EmulateOptions {
  ModelOptions model;
  std::string listen;
  bool pty = false;
  int speed_mm_per_s = 0;
  int buffer_bytes = 0;
  bool xon_xoff = false;
  std::vector<std::string> faults;
};
void emulate(const EmulateOptions& options);

struct DiscoverOptions {
  std::vector<std::string> hosts;
  bool network = false;
};
void discover(const DiscoverOptions& options);

struct RemoteOptions {
  std::string url = "http://127.0.0.1:9631";
  std::string token;
  std::string ca_file;
};

struct PrintOptions {
  RemoteOptions remote;
  std::string file;
  std::string printer;
  std::string key;
  std::string charset;
  double wait_s = 30;
  bool raw = false;
};
void print(const PrintOptions& options);

struct SetupOptions {
  RemoteOptions remote;
  bool close = false;
};
void open_dashboard(const SetupOptions& options);

struct StatusOptions {
  RemoteOptions remote;
  bool json = false;
};
void status(const StatusOptions& options);

struct TraceOptions {
  RemoteOptions remote;
  std::string printer;
  bool json = false;
};
void trace(const TraceOptions& options);

}  // namespace receiptd::commands
