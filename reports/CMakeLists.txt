add_layer(reports USES mbconform::result PRIVATE mbconform::input mbconform::modbus Boost::json OpenSSL::Crypto pugixml::pugixml TEST_USES pugixml::pugixml)
