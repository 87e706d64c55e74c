package config

import "testing"

func TestEngineIDIsReadAsToolsAndDevicesPrintIt(t *testing.T) {
	for _, typed := range []string{"0x80001f8804ab", "0X80001F8804AB", "80001f8804ab", "80 00 1F 88 04 AB ", "80:00:1f:88:04:ab"} {
		if id, err := parseEngineID(typed); id != "\x80\x00\x1f\x88\x04\xab" || err != nil {
			t.Errorf("%q gave %x, %v", typed, id, err)
		}
	}
}
