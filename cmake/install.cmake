install(TARGETS receiptd)
install(TARGETS receiptd-image DESTINATION libexec/receiptd)
install(FILES docs/receiptd.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES systemd/receiptd.socket DESTINATION lib/systemd/system)
install(FILES systemd/receiptd.sysusers DESTINATION lib/sysusers.d RENAME receiptd.conf)
install(FILES systemd/60-receiptd.rules DESTINATION lib/udev/rules.d)
install(FILES README.md openapi.yaml DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY client docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN receiptd.1 EXCLUDE)

# These two depend on the prefix, which `cmake --install --prefix` can still change.
install(CODE "
  set(source \"${PROJECT_SOURCE_DIR}\")
  set(generated \"${PROJECT_BINARY_DIR}/generated\")
  set(bin \"${CMAKE_INSTALL_BINDIR}\")")
install(CODE [[
  set(etc "${CMAKE_INSTALL_PREFIX}/etc/receiptd")
  if(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?$")
    set(etc /etc/receiptd)
  endif()
  # An existing configuration is the user's.
  if(NOT EXISTS "$ENV{DESTDIR}${etc}/receiptd.toml")
    file(INSTALL "${source}/config/receiptd.toml" DESTINATION "${etc}")
  endif()

  get_filename_component(program "${bin}/receiptd" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
  file(READ "${source}/systemd/receiptd.service" unit)
  string(REPLACE /etc/receiptd "${etc}" unit "${unit}")
  string(REPLACE /usr/bin/receiptd "${program}" unit "${unit}")
  file(WRITE "${generated}/receiptd.service" "${unit}")
  file(INSTALL "${generated}/receiptd.service" DESTINATION "${CMAKE_INSTALL_PREFIX}/lib/systemd/system")
]])
