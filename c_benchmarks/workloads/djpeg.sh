#!/bin/sh
# djpeg.sh TREE COMMAND...: runs COMMAND, which stands for djpeg, on images of each coding and with most of its options.
# TREE is libjpeg-turbo's built source. It writes files in the current folder, so run it in a temporary one.
set -e
tree=$1
shift
encode() { "$tree/build/cjpeg-static" "$@" "$tree/testimages/testorig.ppm"; }
encode -icc "$tree/testimages/test1.icc" > plain.jpg
encode -progressive -restart 1 -sample 2x1 > progressive.jpg
encode -arithmetic -progressive -sample 1x2 > arithmetic.jpg
encode -grayscale > gray.jpg
encode -rgb -sample 4x2,1x1,1x1 -arithmetic > rgb.jpg
head -c 2500 progressive.jpg > cut.jpg
printf 'P3 2 1 255 0 0 0 255 255 255\n' > colors.ppm

status=0
while read -r options; do
  "$@" -outfile image $options < /dev/null || status=1
done <<OPTIONS
-verbose -verbose -icc profile -report -colors 200 -gif plain.jpg
-nosmooth -dct fast -rgb565 -bmp plain.jpg
-memsrc -dct float -skip 20,90 -targa plain.jpg
-scale 3/8 -crop 30x30+20+10 progressive.jpg
-fast -colors 64 -os2 progressive.jpg
-scale 13/8 -onepass -colors 27 -gif0 arithmetic.jpg
-scale 1/2 -rgb -map colors.ppm gray.jpg
-scale 1/4 -grayscale -bmp rgb.jpg
-maxscans 20 cut.jpg
OPTIONS
exit $status
