add_layer(link
  USES mbconform::modbus mbconform::input
  PRIVATE Boost::headers PkgConfig::serialport Threads::Threads)
