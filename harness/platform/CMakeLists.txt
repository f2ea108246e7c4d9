add_layer(platform PRIVATE Boost::headers Threads::Threads)
