add_layer(conversation USES mbconform::profile mbconform::recording)
