# What Schneider Electric's families share: data types, register tables, clocks and logs. It has no cases of its own.
add_layer(schneider_suite USES mbconform::kit)
