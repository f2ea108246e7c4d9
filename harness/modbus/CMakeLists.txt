add_layer(modbus)
