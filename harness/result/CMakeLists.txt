add_layer(result)
