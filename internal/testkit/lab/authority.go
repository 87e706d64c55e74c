package lab

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"testing"
	"time"
)

// An Authority issues certificates for a test.
type Authority struct {
	// File holds the authority's own certificate.
	File string

	tb   testing.TB
	cert *x509.Certificate
	key  *ecdsa.PrivateKey
}

// NewAuthority returns an authority that nobody trusts yet.
func NewAuthority(tb testing.TB) *Authority {
	tb.Helper()
	a := &Authority{tb: tb, key: newKey(tb), cert: template("lab authority")}
	a.cert.IsCA, a.cert.BasicConstraintsValid, a.cert.KeyUsage = true, true, x509.KeyUsageCertSign
	a.File = a.sign(a.cert, a.key)
	return a
}

// Issue returns the files of a certificate and its key, for a host name or an address.
func (a *Authority) Issue(name string) (certFile, keyFile string) {
	a.tb.Helper()
	cert, key := template(name), newKey(a.tb)
	if ip := net.ParseIP(name); ip != nil {
		cert.IPAddresses = []net.IP{ip}
	} else {
		cert.DNSNames = []string{name}
	}
	der, err := x509.MarshalPKCS8PrivateKey(key)
	must(a.tb, err)
	return a.sign(cert, key), a.write("PRIVATE KEY", der)
}

func (a *Authority) sign(cert *x509.Certificate, key *ecdsa.PrivateKey) string {
	a.tb.Helper()
	der, err := x509.CreateCertificate(rand.Reader, cert, a.cert, key.Public(), a.key)
	must(a.tb, err)
	return a.write("CERTIFICATE", der)
}

func (a *Authority) write(kind string, der []byte) string {
	a.tb.Helper()
	return WriteFile(a.tb, a.tb.TempDir(), "lab.pem", string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
}

func template(name string) *x509.Certificate {
	now := time.Now()
	return &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotBefore: now.Add(-time.Hour), NotAfter: now.Add(24 * time.Hour)}
}

func newKey(tb testing.TB) *ecdsa.PrivateKey {
	tb.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(tb, err)
	return key
}
