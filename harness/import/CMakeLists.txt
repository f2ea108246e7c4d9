add_layer(import USES mbconform::profile PRIVATE PkgConfig::zip pugixml::pugixml)
