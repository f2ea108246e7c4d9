#pragma once

#include <string>
#include <string_view>

// Turns text files of any common encoding into UTF-8.

namespace mbconform {

/// `bytes` as UTF-8. Follows a byte-order mark, UTF-16 without one, and an XML declaration; else `encoding`.
/// Throws InputError, with `origin` and the line, for bytes that are not text in it. `advice` ends that
/// message.
std::string decode_text(std::string bytes, const std::string& origin, const std::string& encoding = "UTF-8",
                        std::string_view advice = "save the file as UTF-8");

/// "WINDOWS-1252" for what Excel and Notepad save in western Europe and the Americas, else "UTF-8". Text in
/// GBK or Windows-1251 is told from it by its runs of high bytes.
std::string guess_encoding(std::string_view bytes);

}  // namespace mbconform
