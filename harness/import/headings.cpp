#include "harness/import/headings.hpp"

#include <algorithm>
#include <map>

#include "harness/import/words.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

/// Without spaces or punctuation, the likeliest first.
constexpr std::pair<Role, std::string_view> usual_headings[] = {
    {Role::address,
     "address addr adr adress addresses registeraddress regaddress regaddr registeraddr dataaddress "
     "pointaddress holdingaddress register reg registernumber registerno regno regnum registernr registerid "
     "registerindex holdingregister holdingregisters inputregister inputregisters coil coiladdress "
     "addressrange registerrange addressoffset registeroffset reference ref adresse registeradresse "
     "startadresse registernummer registre dirección direccion registro indirizzo endereço adres 地址 "
     "寄存器地址 寄存器 起始地址 寄存器号 寄存器编号 通讯地址 通信地址 数据地址 参数地址 首地址 адрес "
     "адресрегистра регистр номеррегистра"},
    {Role::end,
     "endaddress end to addrend endaddr stopaddress endregister lastaddress lastregister addressend "
     "registerend endadresse 结束地址"},
    {Role::bit,
     "bit bits bitoffset bitposition bitpos bitno bitnumber bitindex bitnr startbit 位 位号 位偏移 бит "
     "номербита"},
    {Role::name,
     "name registername regname parametername variablename pointname signalname tagname fieldname dataname "
     "objectname itemname shortname volttronpointname documentedname parameter parameters param variable "
     "signal tag point datapoint label item field measurement measurand designation title symbol identifier "
     "mnemonic bezeichnung benennung messwert datenpunkt nom désignation nombre nome parámetro parametro "
     "名称 参数名称 寄存器名称 信号名称 变量名 变量名称 数据名称 参数名 参数 数据项 项目 наименование "
     "название имя параметр наименованиепараметра названиепараметра имяпараметра description desc descr "
     "parameterdescription registerdescription beschreibung descripción descripcion descrizione descrição "
     "описание 描述 content contents inhalt 内容 数据内容 meaning bedeutung definition 含义 定义 назначение"},
    {Role::type,
     "datatype type dtype valuetype vartype variabletype dataformat format numberformat encoding "
     "representation datentyp typ datenformat typededonnées typededonnée tipo tipodedato tipodedatos formato "
     "数据类型 类型 数据格式 格式 типданных тип формат форматданных"},
    {Role::length,
     "length len size count cnt registercount regcount numberregisters noregisters numregisters numregs "
     "nregs nbregisters registers regs words wordcount numberwords nowords datalength datasize "
     "registerlength registersize width qty quantity länge laenge anzahl anzahlregister größe longueur "
     "taille longitud tamaño lunghezza 长度 数据长度 寄存器个数 寄存器数量 寄存器数 寄存器长度 个数 数量 "
     "字长 длина размер количество колво количестворегистров колворегистров"},
    {Role::bytes, "bytes bytecount numberbytes nobytes bytelength bytesize 字节 字节数 байт"},
    {Role::table,
     "table registertype regtype registertable objecttype area memoryarea dataarea memorytype addresstype "
     "registerkind bank space addressspace registertyp registerart tabelle 寄存器类型 区域 типрегистра "
     "таблица область"},
    {Role::function,
     "functioncode functioncodes fc fcs function functions func funccode fncode readfunction writefunction "
     "readfc writefc fcread fcwrite readfunctioncode writefunctioncode supportedfunctions funktionscode "
     "funktion fonction codefonction función 功能码 функция функции кодфункции"},
    {Role::access,
     "access rw readwrite writeread rorw accesstype accessmode accessrights acc permission permissions "
     "rights attribute attributes attr property mode direction dir zugriff zugriffsart accès acces acceso "
     "accesso acesso 读写 读写属性 属性 读写类型 读写权限 权限 访问 访问权限 访问类型 доступ типдоступа "
     "чтениезапись"},
    {Role::readable, "readable read r lesen lesbar 读 可读 чтение"},
    {Role::writable,
     "writable writeable write w customerwrite iswritable settable schreiben schreibbar beschreibbar 写 可写 "
     "запись"},
    {Role::read_only, "readonly ro isreadonly 只读"},
    {Role::multiplier,
     "multiplier mult multiply multiplyby resolution res transform multiplikator auflösung résolution "
     "multiplicador 分辨率 множитель"},
    {Role::divisor,
     "divisor divider divisionfactor dividedby divide divideby gain teiler diviseur 增益 делитель"},
    {Role::scale,
     "scale scalefactor scaling scalingfactor factor sf coefficient coef ratio conversion skalierung faktor "
     "skalierungsfaktor échelle echelle facteur escala scala fattore 系数 倍率 比例 比例系数 缩放 精度 "
     "масштаб коэффициент"},
    {Role::decimals, "decimals decimalplaces nachkommastellen 小数位 小数位数"},
    {Role::offset, "offset 偏移 偏移量 смещение"},
    {Role::unit,
     "unit units uom engineeringunit engineeringunits engunit engunits unitmeasure unitmeasurement einheit "
     "unité unite unidad unidades unità unidade 单位 единица единицы едизм единицаизмерения "
     "единицыизмерения"},
    {Role::range,
     "range valuerange datarange settingrange validrange scope rangevalues minmax limits validvalues "
     "allowedvalues "
     "possiblevalues values wertebereich bereich einstellbereich plage rango intervallo faixa 范围 取值范围 "
     "数据范围 设定范围 设置范围 数值范围 диапазон диапазонзначений значения"},
    {Role::min,
     "min minimum minvalue minimumvalue minval lowerlimit lowlimit rangemin mínimo 最小值 最小 下限 мин "
     "минимум"},
    {Role::max,
     "max maximum maxvalue maximumvalue maxval upperlimit highlimit rangemax máximo 最大值 最大 上限 макс "
     "максимум"},
    {Role::default_value,
     "default defaultvalue defaults def factorydefault factorysetting factoryvalue factory defaultsetting "
     "initialvalue standard standardwert werkseinstellung vorgabe défaut valeurpardéfaut pardéfaut "
     "pordefecto 默认值 默认 缺省值 出厂值 出厂设置 поумолчанию значениепоумолчанию заводскоезначение"},
    {Role::word_order,
     "wordorder wordswap swapwords swap mixedendian registerorder wortreihenfolge 字序 порядокслов"},
    {Role::byte_order,
     "byteorder byteswap swapbytes endian endianness endianess order bytereihenfolge 字节序 字节顺序 "
     "порядокбайт"},
    {Role::device, "unitid slaveid slave deviceid slaveaddress deviceaddress serverid station 从站地址"},
    {Role::note,
     "note notes remark remarks comment comments details info information bemerkung bemerkungen kommentar "
     "hinweis remarque commentaire notas 备注 说明 注释 примечание примечания комментарий"},
};

constexpr std::string_view hex_words = "hex hexadecimal hexa h 十六进制 16进制";
/// These qualify a heading, and leave its role as it is.
constexpr std::string_view ignored_words =
    "modbus mb dbus the of in dec decimal dez dezimal 十进制 0 1 zero one based base indexed pdu plc modicon "
    "protocol wire physical logical raw scaled start starting first relative absolute rtu tcp jbus";

std::optional<HeadingMeaning> meaning_of_key(const std::string& key) {
  static const auto known = [] {
    std::map<std::string, HeadingMeaning, std::less<>> all;
    for (const auto& [role, list] : usual_headings) {
      unsigned rank = 0;
      for (std::string& heading : split_list(list))
        all.emplace(std::move(heading), HeadingMeaning{role, rank++});
    }
    return all;
  }();
  const auto found = known.find(key);
  return found == known.end() ? std::nullopt : std::optional{found->second};
}

std::optional<HeadingMeaning> meaning_of_words(Words words) {
  if (const auto whole = meaning_of_key(join(words, ""))) return whole;
  std::erase_if(words, [](const std::string& word) {
    return is_among(ignored_words, word) || is_among(hex_words, word);
  });
  return meaning_of_key(join(words, ""));
}

/// The heading as it is, and the parts of it that may stand for the whole.
std::vector<Words> readings_of(std::string_view heading) {
  std::string spaced;
  for (std::size_t index = 0; index < heading.size(); ++index) {
    const bool starts_camel_case_word = index > 0 && heading[index] >= 'A' && heading[index] <= 'Z' &&
                                        heading[index - 1] >= 'a' && heading[index - 1] <= 'z';
    spaced.append(starts_camel_case_word ? " " : "").push_back(heading[index]);
  }
  const std::string text = folded(spaced);
  std::vector<Words> readings{words_of(text), words_of(text.substr(0, text.find_first_of("([")))};
  if (const std::size_t slash = text.find_first_of("/\n,"); slash != std::string::npos) {
    readings.push_back(words_of(text.substr(0, slash)));
    readings.push_back(words_of(text.substr(slash + 1)));
  }
  // A heading in two languages.
  for (const bool is_latin : {true, false}) {
    Words words = readings.front();
    std::erase_if(words, [&](const std::string& word) {
      return (static_cast<std::uint8_t>(word[0]) <= 0xC3) != is_latin;
    });
    readings.push_back(std::move(words));
  }
  return readings;
}

}  // namespace

const std::vector<std::string>& role_names() {
  static const std::vector<std::string> names = split_list(
      "address address-hex end bit name type length bytes table function access readable writable read-only "
      "scale multiplier divisor decimals offset unit range min max default word-order byte-order device note "
      "ignore");
  return names;
}

std::optional<HeadingMeaning> meaning_of(std::string_view heading) {
  constexpr std::size_t longest_heading = 100;
  constexpr unsigned unlikely_rank = 500;
  if (heading.empty() || heading.size() > longest_heading) return std::nullopt;
  const std::vector<Words> readings = readings_of(heading);
  const Words& words = readings.front();
  const bool is_hex = has_any(words, hex_words) || contains_any(heading, "六进制 16进制");
  // "# Registers" counts them, and "Register #" names one.
  if (heading.starts_with('#') && has_any(words, "registers regs words")) return HeadingMeaning{Role::length};
  for (const Words& reading : readings) {
    std::optional<HeadingMeaning> meaning = meaning_of_words(reading);
    if (!meaning) continue;
    if (meaning->role == Role::address && is_hex && !has_any(words, "dec decimal"))
      meaning->role = Role::address_hex;
    if (meaning->role == Role::length && has_any(words, "byte bytes 字节 байт")) meaning->role = Role::bytes;
    return meaning;
  }
  if (is_among("hex hexadecimal 十六进制", join(words, "")))
    return HeadingMeaning{Role::address_hex, unlikely_rank};
  if (is_among("dec decimal dez 十进制 modicon plc modbus start from pdu", join(words, "")))
    return HeadingMeaning{Role::address, unlikely_rank};
  if (words.size() > 5) return std::nullopt;
  if (has_any(words, "address addr adresse registeradresse адрес") &&
      !has_any(words, "ip mac slave device bacnet can knx"))
    return HeadingMeaning{is_hex ? Role::address_hex : Role::address, unlikely_rank};
  if (words.size() > 1 && is_among("name description parameter designation", words.back()))
    return HeadingMeaning{Role::name, unlikely_rank};
  if (has_any(words, "anzahl") && has_any(words, "register"))
    return HeadingMeaning{Role::length, unlikely_rank};
  return std::nullopt;
}

}  // namespace mbconform::importer
