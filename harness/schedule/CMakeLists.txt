add_layer(schedule USES mbconform::api mbconform::safety PRIVATE Threads::Threads)
