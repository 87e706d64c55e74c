package graphfile

import (
	"strings"
	"sync"
)

// accented lists the small letters of Latin, Greek, Cyrillic and kana that carry each
// combining mark. Each is followed by the letter without it. The whole of Unicode's
// normalisation, from golang.org/x/text, would add 100 kB to the binary.
var accented = [...]struct {
	mark  rune
	pairs string
}{
	{'\u0300', "àaèeìiòoùuǜüǹnѐеѝиḕēṑōẁwầâằăềêồôờơừưỳy"},
	{'\u0301', "áaéeíióoúuýyćcĺlńnŕrśsźzǘüǵgǻåǽæǿøΐϊάαέεήηίιΰϋόούυώωѓгќкḉçḗēḯïḱkḿmṍõṓōṕpṹũẃwấâắăếêốôớơứư"},
	{'\u0302', "âaêeîiôoûuĉcĝgĥhĵjŝsŵwŷyẑzậạệẹộọ"},
	{'\u0303', "ãañnõoĩiũuṽvẫâẵăẽeễêỗôỡơữưỹy"},
	{'\u0304', "āaēeīiōoūuǖüǟäǡȧǣæǭǫȫöȭõȱȯȳyӣиӯуḡgḹḷṝṛ"},
	{'\u0306', "ăaĕeğgĭiŏoŭuйиўуӂжӑаӗеḝȩặạ"},
	{'\u0307', "ċcėeġgżzȧaȯoḃbḋdḟfḣhṁmṅnṗpṙrṡsṥśṧšṩṣṫtẇwẋxẏy"},
	{'\u0308', "äaëeïiöoüuÿyϊιϋυёеїіӓаӛәӝжӟзӥиӧоӫөӭэӱуӵчӹыḧhṏõṻūẅwẍxẗt"},
	{'\u0309', "ảaẩâẳăẻeểêỉiỏoổôởơủuửưỷy"},
	{'\u030a', "åaůuẘwẙy"},
	{'\u030b', "őoűuӳу"},
	{'\u030c', "čcďděeľlňnřršsťtžzǎaǐiǒoǔuǚüǧgǩkǯʒǰjȟh"},
	{'\u030f', "ȁaȅeȉiȍoȑrȕuѷѵ"},
	{'\u0311', "ȃaȇeȋiȏoȓrȗu"},
	{'\u031b', "ơoưu"},
	{'\u0323', "ḅbḍdḥhḳkḷlṃmṇnṛrṣsṭtṿvẉwẓzạaẹeịiọoợơụuựưỵy"},
	{'\u0324', "ṳu"},
	{'\u0325', "ḁa"},
	{'\u0326', "șsțt"},
	{'\u0327', "çcģgķkļlņnŗrşsţtȩeḑdḩh"},
	{'\u0328', "ąaęeįiųuǫo"},
	{'\u032d', "ḓdḙeḽlṋnṱtṷu"},
	{'\u032e', "ḫh"},
	{'\u0330', "ḛeḭiṵu"},
	{'\u0331', "ḇbḏdḵkḻlṉnṟrṯtẕzẖh"},
	{'\u3099', "がかぎきぐくげけごこざさじしずすぜせぞそだたぢちづつでてどとばはびひぶふべへぼほゔうゞゝガカギキグクゲケゴコザサジシズスゼセゾソダタヂチヅツデテドトバハビヒブフベヘボホヴウヷワヸヰヹヱヺヲヾヽ"},
	{'\u309a', "ぱはぴひぷふぺへぽほパハピヒプフペヘポホ"},
}

// decompositions gives each accented letter as a plainer one and a mark.
var decompositions = sync.OnceValue(func() map[rune][2]rune {
	parts := map[rune][2]rune{}
	for _, row := range accented {
		letters := []rune(row.pairs)
		for i := 0; i < len(letters); i += 2 {
			parts[letters[i]] = [2]rune{letters[i+1], row.mark}
		}
	}
	return parts
})

// writeDecomposed writes a small letter as macOS does, with its accents after it.
func writeDecomposed(w *strings.Builder, r rune) {
	// Hangul syllables are numbered by their two or three parts (Unicode, section 3.12).
	const (
		firstSyllable, lastSyllable       = 0xac00, 0xd7a3
		firstInitial, firstVowel, noFinal = 0x1100, 0x1161, 0x11a7
		vowels, finals                    = 21, 28
	)
	if r >= firstSyllable && r <= lastSyllable {
		n := r - firstSyllable
		w.WriteRune(firstInitial + n/finals/vowels)
		w.WriteRune(firstVowel + n/finals%vowels)
		if n%finals != 0 {
			w.WriteRune(noFinal + n%finals)
		}
		return
	}
	parts, isAccented := decompositions()[r]
	if !isAccented {
		w.WriteRune(r)
		return
	}
	writeDecomposed(w, parts[0])
	w.WriteRune(parts[1])
}
