package sheet

// A FormatError names a format that was recognised and cannot be read, as in "a PDF document".
type FormatError string

func (e FormatError) Error() string { return "this is " + string(e) + ", which cannot be read" }

// A signature is a mark by which a format is told.
type signature struct{ mark, name string }

// otherFiles are told by their first bytes.
var otherFiles = []signature{
	{"\xd0\xcf\x11\xe0", "an old Excel (.xls) or Visio file, or a workbook with a password"},
	{"%PDF-", "a PDF document"},
	{`{\rtf`, "an RTF document"},
	{"\x89PNG", "a PNG image"},
	{"\xff\xd8\xff", "a JPEG image"},
	{"GIF89a", "a GIF image"},
	{"SQLite format 3", "an SQLite database"},
	{"PAR1\x15", "a Parquet file"},
	{"\xfd7zXZ", "an xz archive"},
	{"\x28\xb5\x2f\xfd", "a zstd archive"},
	{"BZh91AY", "a bzip2 archive"},
	{"7z\xbc\xaf", "a 7-Zip archive"},
}
