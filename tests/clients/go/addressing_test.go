package clients

import (
	"context"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/aliyun/aliyun-oss-go-sdk/oss"
)

// Not every resolver maps BUCKET.localhost to loopback.
var dialLoopback = oss.HTTPClient(&http.Client{
	Timeout: 20 * time.Second,
	Transport: &http.Transport{
		DialContext: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, network, "127.0.0.1:"+port)
		},
	},
})

func TestEveryAddressingStyleCarriesABucketFromCreationToDeletion(t *testing.T) {
	for _, style := range []struct {
		name, endpoint string
		option         oss.ClientOption
	}{
		{"IP", ipEndpoint, oss.ForcePathStyle(false)},
		{"localhost virtual host", "http://localhost:" + port, dialLoopback},
		{"localhost path style", "http://localhost:" + port, oss.ForcePathStyle(true)},
		{"proxy and fixed endpoint", "http://oss-cn-hangzhou.aliyuncs.com", oss.Proxy(ipEndpoint)},
	} {
		t.Run(style.name, func(t *testing.T) {
			eachSignature(t, func(t *testing.T, signature oss.ClientOption) {
				f := newBucketAt(t, style.endpoint, style.option, signature)
				f.store("dir/a b+c.txt", "other")
				url, err := f.SignURL("dir/a b+c.txt", oss.HTTPGet, 60)
				f.ok(err)
				f.equal(f.text(f.GetObjectWithURL(url)), "dir/a b+c.txt")
				found, err := f.Client.ListBuckets(oss.Prefix(f.BucketName))
				f.ok(err)
				f.equal(len(found.Buckets), 1)

				f.ok(f.DeleteObject("dir/a b+c.txt"))
				f.holds("other")
				f.ok(errorOf(f.DeleteObjects([]string{"other"})))
				f.ok(f.Client.DeleteBucket(f.BucketName))
				f.refused(f.DeleteObject("other"), 404, "NoSuchBucket")
			})
		})
	}
}
