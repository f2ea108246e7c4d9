#pragma once

// A path of release 0.1. New code includes harness/api/modbus.hpp.

#include "harness/modbus/framer.hpp"

namespace mbconform {

inline RequestFrame split_request(Framing framing, ByteView frame) {
  return framer_for(framing).split_request(frame);
}
inline std::optional<ReplyFrame> find_reply(Framing framing, ByteView sent, ByteView received,
                                            std::optional<std::size_t> vendor_size = {}) {
  return framer_for(framing).find_reply(sent, received, vendor_size);
}
inline ReplyFrame salvage_reply(Framing framing, ByteView sent, ByteView received) {
  return framer_for(framing).salvage_reply(sent, received);
}
inline bool resembles_reply(Framing framing, ByteView sent, ByteView received) {
  return framer_for(framing).resembles_reply(sent, received);
}

}  // namespace mbconform
