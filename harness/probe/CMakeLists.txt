add_layer(probe USES mbconform::conversation PRIVATE mbconform::import mbconform::safety)
