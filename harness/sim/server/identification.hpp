#pragma once

#include "harness/sim/server/identity.hpp"
#include "harness/sim/server/request.hpp"

// How a simulated device answers the requests that ask what it is.

namespace mbconform::sim {

/// Function 17.
Answer report_server_id(const Request& request, const Profile& profile);

/// Function 43/14.
class DeviceIdentification {
 public:
  DeviceIdentification(const Identification& stated, ActiveFault fault);

  Answer read(const Request& request);

 private:
  struct Object {
    std::uint8_t id = 0;
    std::string value;
  };
  /// The objects of one reply.
  struct Page {
    std::vector<Object> objects;
    /// Where the stream goes on, if it does.
    std::optional<std::uint8_t> next;
  };

  Answer read_stream(std::uint8_t read_code, std::uint8_t start);
  Answer read_one(std::uint8_t id);
  Page fill_page(std::uint8_t start, Category category);
  Bytes encode(std::uint8_t read_code, const Page& page) const;
  std::uint8_t reported_level() const;

  Identity identity_;
  ActiveFault fault_;
  /// The tail of an object that a fault has split.
  std::optional<Object> remainder_;
};

}  // namespace mbconform::sim
