add_layer(result PRIVATE mbconform::input)
