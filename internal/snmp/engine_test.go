package snmp

import (
	"encoding/hex"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestInformsFromNetSNMPFindTheEnginesClock(t *testing.T) {
	engine := NewEngine()
	engine.Boots = 7
	engine.Started = time.Now().Add(-1000 * time.Second)
	id := "-e 0x" + hex.EncodeToString([]byte(engine.ID))
	target, err := Settings{Version: "3", User: "monitor", AuthPassword: "authpassword", PrivPassword: "privpassword"}.Target(time.Second)
	if err != nil {
		t.Fatal(err)
	}
	for _, tt := range []struct {
		what, flags string
		packets     int64
	}{
		{"it asks for the ID, and learns the clock with it", "", 2},
		{"it knows only the ID, and is told the time", id, 2},
		{"it has another ID", "-e 0x8000000001020304", 1},
	} {
		t.Run(tt.what, func(t *testing.T) {
			conn, err := ListenForTraps("127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close()
			var packets, news atomic.Int64
			go ServeTraps(conn, func(packet []byte, _ netip.AddrPort) []byte {
				packets.Add(1)
				isNews, reply := engine.ReadTrap(target, packet)
				if isNews {
					news.Add(1)
				}
				return reply
			})
			args := "-v3 -t 10 -r 1 -l authPriv -u monitor -a SHA -A authpassword -x AES -X privpassword " +
				tt.flags + " " + conn.LocalAddr().String() + " 0 .1.3.6.1.6.3.1.1.5.3"
			cmd := lab.Command(lab.Need(t, "snmpinform"), strings.Fields(args)...)
			cmd.Env = lab.NetSNMPEnv(t)
			if output, err := cmd.CombinedOutput(); err != nil || packets.Load() != tt.packets || news.Load() == 0 {
				t.Errorf("%v after %d packets, of which %d were news\n%s", err, packets.Load(), news.Load(), output)
			}
		})
	}
}

func TestAnInformIsAcknowledgedUnlessItsClockCanBeCorrected(t *testing.T) {
	engine := Engine{ID: "\x80\x00\x00\x00\x05a", Boots: 7, Started: time.Now().Add(-1000 * time.Second)}
	for _, tt := range []struct {
		boots, time uint32
		want        gosnmp.PDUType
	}{
		{7, 1000, gosnmp.GetResponse},
		{7, 100, gosnmp.Report},
		{6, 1000, gosnmp.Report},
		{90, 5, gosnmp.GetResponse}, // the stored state has been lost
		{7, 9000, gosnmp.GetResponse},
	} {
		user := &gosnmp.UsmSecurityParameters{
			UserName: "monitor", AuthenticationProtocol: gosnmp.SHA, AuthenticationPassphrase: "authpassword",
			AuthoritativeEngineID: engine.ID, AuthoritativeEngineBoots: tt.boots, AuthoritativeEngineTime: tt.time,
		}
		inform := &gosnmp.SnmpPacket{
			Version: gosnmp.Version3, MsgFlags: gosnmp.AuthNoPriv, SecurityModel: gosnmp.UserSecurityModel,
			SecurityParameters: user, PDUType: gosnmp.InformRequest,
		}
		if err := user.InitSecurityKeys(); err != nil {
			t.Fatal(err)
		}
		if reply := engine.acknowledge(inform); reply == nil || inform.PDUType != tt.want {
			t.Errorf("boots %d and time %d got a %v", tt.boots, tt.time, inform.PDUType)
		}
	}
}
