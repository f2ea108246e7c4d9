add_layer(import USES mbconform::runner PRIVATE PkgConfig::zip pugixml::pugixml)
