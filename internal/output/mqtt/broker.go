package mqtt

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"syscall"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/region"
)

const (
	connectTimeout = 10 * time.Second
	// A path that fails in silence is noticed within keepAlive + pingTimeout.
	keepAlive   = 15 * time.Second
	pingTimeout = 10 * time.Second
	// ackTimeout allows for a large message on a slow radio link.
	ackTimeout = 30 * time.Second
	mqtt311    = 4
)

// A broker is where and as whom to connect.
type broker struct {
	settings config.MQTT
	tls      *tls.Config
	// base goes before every topic, and ends in a slash.
	base string
}

func newBroker(name string, settings config.MQTT) (*broker, error) {
	tlsConfig, err := settings.TLS.Config()
	if err != nil {
		return nil, fmt.Errorf("mqtt.tls: %w", err)
	}
	base := settings.TopicPrefix + "/" + escape(name)
	if settings.ClientID == "" {
		settings.ClientID = strings.ReplaceAll(base, "/", "-")
	}
	return &broker{settings: settings, tls: tlsConfig, base: base + "/"}, nil
}

// connect makes one attempt. Each has a client of its own, with no session and
// no retries: paho would replay its queue out of order, and call it delivered.
func (b *broker) connect(ctx context.Context) (*connection, error) {
	c := &connection{base: b.base, found: make(chan struct{}, 1)}
	c.lost, c.fail = context.WithCancelCause(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, c.close)()

	c.client = paho.NewClient(paho.NewClientOptions().
		AddBroker(b.settings.Broker).
		SetProtocolVersion(mqtt311).
		SetClientID(b.settings.ClientID).
		SetUsername(b.settings.Username).
		SetPassword(b.settings.Password.Reveal()).
		SetWill(b.base+statusTopic, offline, atLeastOnce, true).
		SetCleanSession(true).
		SetLogger(slog.New(slog.DiscardHandler)). // its own formats several lines for each message, and throws them away
		SetAutoReconnect(false).
		SetConnectTimeout(connectTimeout).
		SetKeepAlive(keepAlive).
		SetPingTimeout(pingTimeout).
		SetWriteTimeout(ackTimeout).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.fail(err) }).
		SetCustomOpenConnectionFn(func(address *url.URL, _ paho.ClientOptions) (net.Conn, error) {
			conn, err := b.dial(c.lost, address)
			if err != nil {
				return nil, err
			}
			return limitPayloads(hangUpWith(c.lost, conn), region.MaxSize), nil
		}))
	if err := c.await(c.client.Connect()); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

// dial stands in for paho's own, which cannot be cancelled.
func (b *broker) dial(ctx context.Context, address *url.URL) (net.Conn, error) {
	dialer := &net.Dialer{Timeout: connectTimeout}
	switch address.Scheme {
	case "tls":
		return (&tls.Dialer{NetDialer: dialer, Config: b.tls}).DialContext(ctx, "tcp", address.Host)
	case "ws", "wss":
		return paho.NewWebsocket(address.String(), b.tls, connectTimeout, nil, nil)
	}
	return dialer.DialContext(ctx, "tcp", address.Host)
}

// explain says what went wrong with the broker, and which setting to look at.
// It leaves out the local port, so that a lasting fault reads the same each time.
func explain(err error) string {
	cause := err
	if op, ok := errors.AsType[*net.OpError](err); ok {
		cause = op.Err
	}
	var advice string
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		advice = "check mqtt.username and mqtt.password"
	case errors.Is(err, packets.ErrorRefusedIDRejected):
		advice = "set mqtt.client_id"
	case is[x509.UnknownAuthorityError](err):
		advice = "name the broker's authority in mqtt.tls.ca_file"
	case is[x509.HostnameError](err):
		advice = "give the name on the broker's certificate as mqtt.tls.server_name"
	case is[x509.CertificateInvalidError](err):
		advice = "check this machine's clock and the broker's certificate"
	case strings.Contains(err.Error(), "remote error: tls:"): // crypto/tls exports no type for it
		advice = "check mqtt.tls.cert_file and mqtt.tls.key_file"
	case errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE), is[tls.RecordHeaderError](err):
		return "the broker hung up: if it keeps doing so, check whether that port takes TLS or wants a client certificate, and that no other daemon has this name"
	default:
		return cause.Error()
	}
	return cause.Error() + "; " + advice
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
