add_layer(rig USES mbconform::profile mbconform::sim PRIVATE mbconform::result)
