cmake_minimum_required(VERSION 3.25)
project(mailbox_conform LANGUAGES CXX)

find_package(mbconform REQUIRED)

add_executable(mailbox-conform main.cpp)
target_link_libraries(mailbox-conform PRIVATE mbconform::mbconform)
