add_layer(recording USES mbconform::link mbconform::result)
