set(entries "")
foreach(path ${FILES})
  get_filename_component(name ${path} NAME)
  file(READ ${path} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "      {\"${name}\", \"${escaped}\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"support/embedded.h\"
const receiptd::EmbeddedFiles& receiptd::${FUNCTION}() {
  static const EmbeddedFiles files{
${entries}  };
  return files;
}
")
