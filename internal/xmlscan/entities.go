package xmlscan

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// entities has those of XML and HTML 4, each followed by its character. Graph editors write them all.
const entities = "&quot;\"&amp;&&apos;'&lt;<&gt;>&nbsp;\u00a0&iexcl;¡&cent;¢&pound;£&curren;¤&yen;¥&brvbar;¦&sect;§&uml;¨&copy;©" +
	"&ordf;ª&laquo;«&not;¬&shy;\u00ad&reg;®&macr;¯&deg;°&plusmn;±&sup2;²&sup3;³&acute;´&micro;µ&para;¶&middot;·" +
	"&cedil;¸&sup1;¹&ordm;º&raquo;»&frac14;¼&frac12;½&frac34;¾&iquest;¿&Agrave;À&Aacute;Á&Acirc;Â&Atilde;Ã&Auml;Ä" +
	"&Aring;Å&AElig;Æ&Ccedil;Ç&Egrave;È&Eacute;É&Ecirc;Ê&Euml;Ë&Igrave;Ì&Iacute;Í&Icirc;Î&Iuml;Ï&ETH;Ð&Ntilde;Ñ" +
	"&Ograve;Ò&Oacute;Ó&Ocirc;Ô&Otilde;Õ&Ouml;Ö&times;×&Oslash;Ø&Ugrave;Ù&Uacute;Ú&Ucirc;Û&Uuml;Ü&Yacute;Ý&THORN;Þ" +
	"&szlig;ß&agrave;à&aacute;á&acirc;â&atilde;ã&auml;ä&aring;å&aelig;æ&ccedil;ç&egrave;è&eacute;é&ecirc;ê&euml;ë" +
	"&igrave;ì&iacute;í&icirc;î&iuml;ï&eth;ð&ntilde;ñ&ograve;ò&oacute;ó&ocirc;ô&otilde;õ&ouml;ö&divide;÷&oslash;ø" +
	"&ugrave;ù&uacute;ú&ucirc;û&uuml;ü&yacute;ý&thorn;þ&yuml;ÿ&OElig;Œ&oelig;œ&Scaron;Š&scaron;š&Yuml;Ÿ&fnof;ƒ" +
	"&circ;ˆ&tilde;˜&Alpha;Α&Beta;Β&Gamma;Γ&Delta;Δ&Epsilon;Ε&Zeta;Ζ&Eta;Η&Theta;Θ&Iota;Ι&Kappa;Κ&Lambda;Λ&Mu;Μ" +
	"&Nu;Ν&Xi;Ξ&Omicron;Ο&Pi;Π&Rho;Ρ&Sigma;Σ&Tau;Τ&Upsilon;Υ&Phi;Φ&Chi;Χ&Psi;Ψ&Omega;Ω&alpha;α&beta;β&gamma;γ" +
	"&delta;δ&epsilon;ε&zeta;ζ&eta;η&theta;θ&iota;ι&kappa;κ&lambda;λ&mu;μ&nu;ν&xi;ξ&omicron;ο&pi;π&rho;ρ&sigmaf;ς" +
	"&sigma;σ&tau;τ&upsilon;υ&phi;φ&chi;χ&psi;ψ&omega;ω&thetasym;ϑ&upsih;ϒ&piv;ϖ&ensp;\u2002&emsp;\u2003" +
	"&thinsp;\u2009&zwnj;\u200c&zwj;\u200d&lrm;\u200e&rlm;\u200f&ndash;–&mdash;—&lsquo;‘&rsquo;’&sbquo;‚&ldquo;“" +
	"&rdquo;”&bdquo;„&dagger;†&Dagger;‡&bull;•&hellip;…&permil;‰&prime;′&Prime;″&lsaquo;‹&rsaquo;›&oline;‾&frasl;⁄" +
	"&euro;€&image;ℑ&weierp;℘&real;ℜ&trade;™&alefsym;ℵ&larr;←&uarr;↑&rarr;→&darr;↓&harr;↔&crarr;↵&lArr;⇐&uArr;⇑" +
	"&rArr;⇒&dArr;⇓&hArr;⇔&forall;∀&part;∂&exist;∃&empty;∅&nabla;∇&isin;∈&notin;∉&ni;∋&prod;∏&sum;∑&minus;−" +
	"&lowast;∗&radic;√&prop;∝&infin;∞&ang;∠&and;∧&or;∨&cap;∩&cup;∪&int;∫&there4;∴&sim;∼&cong;≅&asymp;≈&ne;≠&equiv;≡" +
	"&le;≤&ge;≥&sub;⊂&sup;⊃&nsub;⊄&sube;⊆&supe;⊇&oplus;⊕&otimes;⊗&perp;⊥&sdot;⋅&lceil;⌈&rceil;⌉&lfloor;⌊&rfloor;⌋" +
	"&lang;\u2329&rang;\u232a&loz;◊&spades;♠&clubs;♣&hearts;♥&diams;♦"

// Unescape decodes &amp;, &eacute; and &#233;. Any other & stands for itself, and
// stray is the place of the first, or -1.
func Unescape(s string) (text string, stray int) {
	if strings.IndexByte(s, '&') < 0 {
		return s, -1
	}
	const longest = 32 // allows for zeros before a number
	stray = -1
	decoded := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if s[i] == '&' {
			size := strings.IndexByte(s[i:min(len(s), i+longest)], ';') + 1
			if r := character(s[i : i+size]); r != 0 {
				decoded = utf8.AppendRune(decoded, r)
				i += size - 1
				continue
			}
			if stray < 0 {
				stray = i
			}
		}
		decoded = append(decoded, s[i])
	}
	return string(decoded), stray
}

// character returns what a reference such as &amp; stands for, or 0.
func character(reference string) rune {
	digits, numbered := strings.CutPrefix(strings.TrimSuffix(reference, ";"), "&#")
	if !numbered {
		_, after, known := strings.Cut(entities, reference)
		if !known || strings.Count(reference, "&") != 1 {
			return 0
		}
		r, _ := utf8.DecodeRuneInString(after)
		return r
	}
	base := 10
	if hex, ok := strings.CutPrefix(strings.ToLower(digits), "x"); ok {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(digits, base, 21)
	if err != nil {
		return 0
	}
	return rune(code)
}
