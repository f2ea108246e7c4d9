add_layer(profile USES mbconform::link)
