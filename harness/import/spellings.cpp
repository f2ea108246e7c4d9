#include "harness/import/spellings.hpp"

#include <algorithm>
#include <charconv>

#include "harness/import/words.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

constexpr std::size_t longest_spelling = 100;

struct TypeSpellings {
  TypeCell type;
  std::string_view keys;
};

constexpr TypeSpellings type_spellings[] = {
    {{DataType::int16u},
     "uint16 u16 int16u ui16 uw word uword ushort unsignedshort unsigned16 16unsigned 16uint 16u uns16 "
     "unsignedword enum enum16 e16 enumeration acc16 bcd bcd16 hex hex16 无符号16位 16位无符号 "
     "16位无符号整数 16位无符号整型"},
    {{DataType::int16},
     "int16 i16 s16 sint16 int16s si16 sword short signedshort signed16 16signed 16int 16s integer16 "
     "signedword "
     "sunssf 有符号16位 16位有符号 16位有符号整数 16位有符号整型"},
    {{DataType::int32u},
     "uint32 u32 int32u ui32 dword udint ulong unsignedlong unsigned32 32unsigned 32uint 32u uns32 "
     "doubleword udword enum32 e32 acc32 bcd32 lbcd ipaddr bitfield32 bitmap32 32flags 无符号32位 32位无符号 "
     "32位无符号整数 32位无符号整型"},
    {{DataType::int32},
     "int32 i32 s32 sint32 int32s si32 sdword dint long slong signedlong signed32 32signed 32int 32s "
     "integer32 "
     "有符号32位 32位有符号 32位有符号整数 32位有符号整型 长整型"},
    {{DataType::int64u},
     "uint64 u64 int64u ui64 ulint lword qword uqword unsigned64 64unsigned 64uint unsignedlonglong acc64"},
    {{DataType::int64},
     "int64 i64 s64 sint64 int64s lint sqword longlong llong signed64 64signed 64int integer64"},
    {{DataType::float32},
     "float32 f32 fp32 real32 32float 32real single singlefloat flt32 32floatingpoint floatingpoint32 "
     "单精度浮点 单精度浮点数"},
    {{DataType::float64},
     "float64 f64 fp64 real64 64float double lreal doublefloat 64floatingpoint 双精度浮点"},
    {{.type = DataType::float32, .is_size_open = true},
     "float real flt floatingpoint gleitkomma 浮点 浮点数 浮点型"},
    {{.type = DataType::int16u, .is_size_open = true},
     "uint unsigned 无符号 无符号整型 无符号整数 беззнаковое"},
    {{.type = DataType::int16, .is_size_open = true},
     "int integer signed 整型 整数 有符号 有符号整型 有符号整数 целое"},
    {{DataType::int16u, 8},
     "uint8 u8 int8u byte usint uchar unsignedchar unsigned8 8unsigned 8uint enum8 8flags"},
    {{DataType::int16, 8}, "int8 i8 s8 sint8 int8s sbyte signed8 8signed 8int 8sm 8smbit"},
    {{DataType::int16u, 1}, "bool boolean bit binary digital coil flag discrete 位 布尔 бит"},
    {{DataType::bits}, "bits bitfield bitmap bitmask flags mask bitfield16 bitmap16 bitmask16 16flags"},
    {{DataType::octet_string},
     "string str ascii char chars text utf octetstring visiblestring asciistring character characters 字符串 "
     "строка"},
    {{DataType::record}, "record struct block raw rawhex array date time datetime timestamp"},
    {{DataType::mod10000}, "mod10000 mod10k"},
    {{DataType::reserved}, "reserved pad padding spare unused 保留 预留 резерв"},
};

constexpr std::pair<ByteOrder, std::string_view> order_spellings[] = {
    {ByteOrder::abcd,
     "abcd abcdefgh ab 1234 be big bigendian msw mswfirst msbfirst highwordfirst highfirst hilo highlow hl "
     "mswlsw motorola normal 大端"},
    {ByteOrder::cdab,
     "cdab ghefcdab 3412 sw ws swap swapped wordswap wordswapped swappedwords swapwords lsw lswfirst "
     "lowwordfirst lowfirst lohi lowhigh lh lswmsw inverse inverted reversed littleendianbyteswap "
     "midlittleendian"},
    {ByteOrder::badc, "badc badcfehg ba 2143 byteswap byteswapped swapbytes bigendianbyteswap midbigendian"},
    {ByteOrder::dcba, "dcba hgfedcba 4321 le little littleendian lsbfirst intel 小端"},
};

std::optional<ByteOrder> order_of_key(std::string_view key) {
  for (const auto& [order, keys] : order_spellings) {
    if (is_among(keys, key)) return order;
  }
  return std::nullopt;
}

std::optional<TypeCell> type_of_key(std::string_view key) {
  for (const auto& [type, keys] : type_spellings) {
    if (is_among(keys, key)) return type;
  }
  return std::nullopt;
}

std::optional<unsigned> count_in(std::string_view digits) {
  unsigned count = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), count);
  return error == std::errc{} && end == digits.end() && count > 0 && count < address_space
             ? std::optional{count}
             : std::nullopt;
}

/// Takes out the words that add nothing: "16-bit unsigned integer" is "16 unsigned".
Words essential_words(Words words) {
  const bool has_sign = has_any(words, "signed unsigned");
  const bool has_size = std::ranges::any_of(words, [](const std::string& word) { return is_digit(word[0]); });
  if (words.size() > 1) {
    std::erase_if(words, [&](const std::string& word) {
      return is_among("t ieee 754 value number precision", word) ||
             (has_sign && is_among("int integer", word)) || (has_size && is_among("bit bits", word));
    });
  }
  return words;
}

std::optional<TypeCell> plain_type_in(const Words& written) {
  if (const auto type = type_of_key(join(written, ""))) return type;
  if (written.size() == 2 && is_among("bit bits", written[1])) {
    const unsigned width = count_in(written[0]).value_or(0);
    if (width == 32) return TypeCell{DataType::int32u};
    if (width > 0 && width <= 16) return TypeCell{DataType::int16u, width % 16};
  }
  const Words words = essential_words(written);
  if (words.empty() && has_any(written, "ieee")) return type_of_key("float");
  if (const auto type = type_of_key(join(words, ""))) return type;
  // "string 16", "STR32" and "16 chars".
  for (std::size_t index = 0; index < 2 && words.size() == 2; ++index) {
    std::optional<TypeCell> type = type_of_key(words[index]);
    if (!type || type->type != DataType::octet_string || !count_in(words[1 - index])) continue;
    if (words[index] != "utf") type->length = count_in(words[1 - index]);
    return type;
  }
  return std::nullopt;
}

std::optional<TypeCell> ordered_type_in(const Words& words) {
  if (const auto type = plain_type_in(words)) return type;
  // The order follows the type, as in "uint32 CDAB" and "floatbe", or leads it.
  const std::string key = join(words, "");
  for (std::size_t cut = key.size(); cut-- > 1;) {
    for (const bool leads : {false, true}) {
      const std::optional<ByteOrder> order = order_of_key(leads ? key.substr(0, cut) : key.substr(cut));
      if (!order) continue;
      std::string rest;
      std::size_t place = 0;
      for (const std::string& word : words) {
        for (const char letter : word) rest.append((place++ < cut) != leads ? 1 : 0, letter);
        rest += ' ';
      }
      std::optional<TypeCell> type = plain_type_in(words_of(rest));
      if (!type) continue;
      type->order = order;
      return type;
    }
  }
  return std::nullopt;
}

std::optional<Table> table_of_key(std::string_view key) {
  constexpr std::string_view keys[] = {
      "coil coils coilstatus co 0x 0xxxx do discreteoutput discreteoutputs discreteoutputcoils digitaloutput "
      "digitaloutputs outputcoil spule spulen 线圈 катушки",
      "discrete discreteinput discreteinputs discreteinputcontacts di 1x 1xxxx inputstatus digitalinput "
      "digitalinputs contact 离散输入 离散量输入 дискретныевходы",
      "holding hold holdingregister holdingregisters holdingreg holdingregs hr hreg 4x 4xxxx "
      "analogoutputholdingregisters halteregister 保持寄存器 регистрхранения регистрыхранения",
      "input inputregister inputregisters inputreg inputregs ir ireg 3x 3xxxx analoginputregisters "
      "eingangsregister 输入寄存器 входнойрегистр входныерегистры"};
  for (const Table table : all_tables) {
    if (is_among(keys[static_cast<std::size_t>(table)], key)) return table;
  }
  return std::nullopt;
}

}  // namespace

std::optional<TypeCell> type_in(std::string_view text) {
  if (text.size() > longest_spelling) return std::nullopt;
  // Python's struct, where the case matters.
  constexpr std::string_view struct_letters = "HhIiQq fd";
  if (text == ">l" || text == ">L") text = text[1] == 'l' ? ">i" : ">I";
  if (text.size() == 2 && (text[0] == '>' || text[0] == '<') && text[1] != ' ' &&
      struct_letters.find(text[1]) != std::string_view::npos)
    return TypeCell{.type = static_cast<DataType>(struct_letters.find(text[1])),
                    .order = text[0] == '<' ? ByteOrder::dcba : ByteOrder::abcd};

  const std::string plain = folded(text);
  if (const std::size_t open = plain.find_first_of("[("); open != std::string::npos) {
    const std::optional<unsigned> length = count_in(key_of(plain.substr(open)));
    std::optional<TypeCell> type = length ? ordered_type_in(words_of(plain.substr(0, open))) : std::nullopt;
    // "int(32)" gives a size, and "int[32]" an array.
    if (type && (plain[open] == '[' || !type->is_size_open)) {
      type->length = length;
      return type;
    }
  }
  return ordered_type_in(words_of(plain));
}

std::optional<ByteOrder> order_in(std::string_view text, bool of_words) {
  if (text.size() > longest_spelling) return std::nullopt;
  if (const std::optional<bool> swaps = flag_in(text))
    return !*swaps ? ByteOrder::abcd : of_words ? ByteOrder::cdab : ByteOrder::badc;
  // "Big endian (ABCD)": the letters are the surer part.
  for (const std::string& word : words_of(text)) {
    if (is_among("abcd cdab badc dcba", word)) return order_of_key(word);
  }
  const std::optional<ByteOrder> order = order_of_key(key_of(text));
  return of_words && order == ByteOrder::dcba ? ByteOrder::cdab : order;
}

std::optional<AccessCell> access_in(std::string_view text) {
  if (text.size() > longest_spelling) return std::nullopt;
  Words words = words_of(text);
  std::erase_if(words, [](const std::string& word) {
    return is_among("and only nur только и und et y e solo seule", word);
  });
  const std::string key = join(words, "");
  if (is_among("r ro read readonly readable rd get lesen lesend l lecture lectura lettura leitura 只读 读 "
               "可读 чтение чт",
               key))
    return AccessCell{true, false};
  if (is_among("w wo write writeonly set schreiben schreibend écriture escritura scrittura escrita 只写 写 "
               "запись зп",
               key))
    return AccessCell{false, true};
  if (is_among("rw wr readwrite writeread rdwr getset rwc rww rws rwp lesenschreiben ls le lectureécriture "
               "lecturaescritura letturascrittura leituraescrita 读写 可读写 可读可写 чтениезапись чтзп чз",
               key))
    return AccessCell{true, true};
  if (is_among("rc cor roc readclear clearonread readtoclear 读清 读清零", key))
    return AccessCell{true, false, true};
  return std::nullopt;
}

std::optional<bool> flag_in(std::string_view text) {
  const std::string word = folded(text.substr(0, longest_spelling));
  if (is_among("yes y true 1 x ✓ ✔ √ ● • + ja j wahr oui vrai si sí да истина 是", word)) return true;
  if (is_among("no n false 0 ✗ nein falsch non faux нет ложь 否", word)) return false;
  return std::nullopt;
}

std::optional<Table> table_in(std::string_view text) {
  if (text.size() > longest_spelling) return std::nullopt;
  if (const std::optional<Table> table = table_of_key(key_of(text))) return table;
  return table_in_title(text);
}

std::optional<Table> table_in_title(std::string_view text) {
  if (text.size() > longest_spelling) return std::nullopt;
  Words words = words_of(text);
  std::erase_if(words, [](const std::string& word) {
    return is_digit(word[0]) || is_among(
                                    "modbus address addr read write only and r w rw ro fc f function "
                                    "functions code codes x xxxx h table map list the of bit section 功能码",
                                    word);
  });
  const std::string key = join(words, "");
  // Alone, these are as likely the title of a group of terminals.
  if (key.size() < 4 ||
      is_among("input hold contact digitalinput digitalinputs digitaloutput digitaloutputs", key))
    return std::nullopt;
  return table_of_key(key);
}

std::optional<Table> table_mentioned_in(std::string_view title) {
  if (title.size() > longest_spelling) return std::nullopt;
  if (const std::optional<Table> table = table_in_title(title)) return table;
  const Words words = words_of(title);
  const std::string key = join(words, "");
  std::set<Table> tables;
  if (has_any(words, "coils")) tables.insert(Table::coils);
  if (contains_any(key, "discreteinput inputstatus")) tables.insert(Table::discrete);
  if (contains_any(key, "holdingreg halteregister 保持寄存器")) tables.insert(Table::holding);
  if (contains_any(key, "inputreg eingangsregister 输入寄存器")) tables.insert(Table::input);
  // "Measurements (function code 04)"
  for (std::size_t index = 0; index + 1 < words.size(); ++index) {
    if (!is_among("fc function functions code codes funktionscode функция", words[index]) &&
        !words[index].ends_with("功能码"))
      continue;
    std::string codes;
    for (std::size_t next = index + 1;
         next < words.size() && (is_digit(words[next][0]) || is_among("x h and or", words[next])); ++next)
      codes += is_digit(words[next][0]) && words[next] != "0" ? words[next] + " " : "";
    for (const Function function : functions_in(codes).value_or(std::set<Function>{}))
      tables.insert(table_of({function}).value_or(Table::holding));
  }
  return tables.size() == 1 ? std::optional{*tables.begin()} : std::nullopt;
}

std::optional<std::set<Function>> functions_in(std::string_view text) {
  if (text.size() > longest_spelling) return std::nullopt;
  std::string plain = folded(text);
  std::ranges::replace_if(
      plain,
      [](char letter) { return std::string_view{"/;|&+()_-:."}.find(letter) != std::string_view::npos; },
      ' ');
  std::set<Function> functions;
  for (const std::string& item : split_list(plain)) {
    if (item.find_first_of("0123456789") == std::string::npos) continue;
    std::string_view digits = item;
    const bool is_hex = digits.starts_with("0x") || digits.ends_with('h') || digits == "0f";
    for (const std::string_view mark : {"0x", "fc", "f"})
      digits.remove_prefix(digits.starts_with(mark) ? mark.size() : 0);
    digits.remove_suffix(digits.ends_with('h') ? 1 : 0);
    unsigned code = 0;
    if (std::from_chars(digits.begin(), digits.end(), code, is_hex ? 16 : 10).ptr != digits.end())
      return std::nullopt;
    // No device has function 10, so it is hex without its mark.
    if (code == 10) code = 16;
    if (!is_among("1 2 3 4 5 6 15 16 22 23", std::to_string(code))) return std::nullopt;
    functions.insert(Function{static_cast<std::uint8_t>(code)});
  }
  return functions.empty() ? std::nullopt : std::optional{functions};
}

std::optional<Table> table_of(const std::set<Function>& functions) {
  std::set<Table> tables;
  for (const Function function : functions) {
    tables.insert(raw(function) <= 4 ? static_cast<Table>(raw(function) - 1)
                  : function == Function::write_coil || function == Function::write_coils ? Table::coils
                                                                                          : Table::holding);
  }
  // "03/04": the device shows its registers in both tables.
  if (tables == std::set{Table::holding, Table::input}) return Table::holding;
  if (tables == std::set{Table::coils, Table::discrete}) return Table::coils;
  return tables.size() == 1 ? std::optional{*tables.begin()} : std::nullopt;
}

}  // namespace mbconform::importer
