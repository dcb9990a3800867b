#include "api/http/listener.h"

#include <boost/asio/io_context.hpp>

#include "support/problem.h"

namespace receiptd::api {

using boost::asio::ip::tcp;

Listener::Listener(Loop& loop, const transport::Endpoint& endpoint, const std::string& cure, int inherited_socket)
    : acceptor_(loop), pause_(loop) {
  try {
    if (inherited_socket >= 0) {
      // Asio reads the true family from the socket.
      acceptor_.assign(tcp::v6(), inherited_socket);
      return;
    }
    const auto found =
        tcp::resolver(loop).resolve(endpoint.host, std::to_string(endpoint.port), tcp::resolver::passive);
    const auto ipv4 =
        std::find_if(found.begin(), found.end(), [](const auto& entry) { return entry.endpoint().address().is_v4(); });
    acceptor_ = tcp::acceptor(loop, (ipv4 == found.end() ? found.begin() : ipv4)->endpoint());
  } catch (const boost::system::system_error& error) {
    throw Problem("cannot_listen", "cannot listen on " + endpoint.text() + ": " + error.code().message() + "; " + cure);
  }
}

transport::Endpoint Listener::endpoint() const {
  const tcp::endpoint local = acceptor_.local_endpoint();
  return {local.address().to_string(), local.port()};
}

void Listener::start(Admit admit) {
  admit_ = std::make_shared<Admit>(std::move(admit));
  accept();
}

void Listener::close() {
  admit_.reset();
  pause_.cancel();
  acceptor_.close();
}

void Listener::accept() {
  // The address comes with the connection, since a caller that has sent its data and reset has none any more.
  const auto peer = std::make_shared<tcp::endpoint>();
  acceptor_.async_accept(*peer,
                         [this, peer, weak = std::weak_ptr(admit_)](boost::system::error_code error, Socket socket) {
                           const auto admit = weak.lock();
                           if (!admit) return;
                           // The process is most likely out of descriptors, so trying again at once would spin.
                           if (error) return pause_.after(Millis(100), [this] { accept(); });
                           (*admit)(std::move(socket), peer->address().to_string());
                           accept();
                         });
}

}  // namespace receiptd::api
