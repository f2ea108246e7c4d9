add_layer(link
  USES mbconform::modbus mbconform::input
  PRIVATE Boost::headers PkgConfig::serialport spdlog::spdlog Threads::Threads)
