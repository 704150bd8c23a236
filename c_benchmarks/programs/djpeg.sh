unpack libjpeg-turbo
cmake -B build -DCMAKE_C_COMPILER=bitcode-cc -DCMAKE_BUILD_TYPE=Debug -DENABLE_SHARED=0 -DWITH_SIMD=0 -DWITH_TURBOJPEG=0
make -C build djpeg-static cjpeg-static # the workload makes its images with cjpeg
executable=build/djpeg-static
