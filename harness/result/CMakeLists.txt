add_layer(result USES mbconform::modbus mbconform::platform PRIVATE mbconform::input)
