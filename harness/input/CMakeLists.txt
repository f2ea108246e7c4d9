add_layer(input USES mbconform::platform PRIVATE pugixml::pugixml)
