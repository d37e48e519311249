// Package png reads and writes the pixels of PNG files on all cores.
//
// [Decode] takes the kind that photographs are saved as: true colour, without
// interlacing. It inflates, unfilters and unpacks different bands at the same
// time, where image/png does one after another.
//
// [Encode] cuts the picture into strips that are compressed side by side and
// joined into one stream. Their size depends on the picture alone, so the file
// does too.
package png
