add_layer(input PRIVATE pugixml::pugixml)
