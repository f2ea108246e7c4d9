# cmake -DFOLDER=... -DOUTPUT=... -P Embed.cmake
# Writes the source that holds the report's templates, so that the program needs no file to render a page.
file(GLOB files RELATIVE ${FOLDER} ${FOLDER}/*.mustache ${FOLDER}/*.css ${FOLDER}/*.js)
set(entries "")
foreach(name ${files})
  file(READ ${FOLDER}/${name} content)
  string(APPEND entries "    {\"${name}\", R\"embedded(${content})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <map>
#include <string>
namespace mbconform::html {
const std::map<std::string, std::string>& embedded_files() {
  static const std::map<std::string, std::string> files{
${entries}  };
  return files;
}
}
")
