// Package clients tests the server through the Go SDK. This file holds what the tests share.
package clients

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/aliyun/aliyun-oss-go-sdk/oss"
)

var (
	port        = os.Getenv("OSS_PORT")
	ipEndpoint  = "http://127.0.0.1:" + port
	oddKeys     = []string{"three   spaces", " ", "a&lt;a", "äöü", "&#01;", "\x01", "\ta\r\nb", "+.pdf", "中文.txt", "%7B"}
	bucketCount int
)

func TestMain(m *testing.M) {
	if port == "" {
		fmt.Fprintln(os.Stderr, "OSS_PORT is unset: start these tests with ./run")
		os.Exit(2)
	}
	os.Exit(m.Run())
}

// fixture is a bucket with the test that uses it. Its helpers end the test on an error.
type fixture struct {
	*oss.Bucket
	t *testing.T
}

func newBucket(t *testing.T, options ...oss.ClientOption) fixture {
	return newBucketAt(t, ipEndpoint, options...)
}

func newBucketAt(t *testing.T, endpoint string, options ...oss.ClientOption) fixture {
	t.Helper()
	bucketCount++
	name := fmt.Sprintf("go-%03d", bucketCount)
	f := fixture{&oss.Bucket{BucketName: name}, t}.as(endpoint, "localoss", "localoss-secret", options...)
	f.ok(f.Client.CreateBucket(name))
	return f
}

// as gives the same bucket through another client.
func (f fixture) as(endpoint, key, secret string, options ...oss.ClientOption) fixture {
	f.t.Helper()
	client, err := oss.New(endpoint, key, secret, append(options, oss.Timeout(5, 20), oss.Region("cn-hangzhou"))...)
	f.ok(err)
	bucket, err := client.Bucket(f.BucketName)
	f.ok(err)
	return fixture{bucket, f.t}
}

func (f fixture) ok(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f fixture) equal(got, want any) {
	f.t.Helper()
	if !reflect.DeepEqual(got, want) {
		f.t.Fatalf("got %#v, want %#v", got, want)
	}
}

func (f fixture) refused(err error, status int, code string) oss.ServiceError {
	f.t.Helper()
	var refusal oss.ServiceError
	if !errors.As(err, &refusal) || refusal.StatusCode != status || refusal.Code != code {
		f.t.Fatalf("got %v, want %d %s", err, status, code)
	}
	return refusal
}

// errorOf drops the result of a call that is expected to fail.
func errorOf(_ any, err error) error { return err }

// store writes each key with its own name as content.
func (f fixture) store(keys ...string) {
	f.t.Helper()
	for _, key := range keys {
		f.ok(f.PutObject(key, strings.NewReader(key)))
	}
}

func (f fixture) text(body io.ReadCloser, err error) string {
	f.t.Helper()
	f.ok(err)
	defer body.Close()
	content, err := io.ReadAll(body)
	f.ok(err)
	return string(content)
}

// holds asserts the bucket's whole listing.
func (f fixture) holds(keys ...string) {
	f.t.Helper()
	page, err := f.ListObjects(oss.MaxKeys(1000))
	f.ok(err)
	f.equal(keysOf(page.Objects), keys)
}

func keysOf(objects []oss.ObjectProperties) (keys []string) {
	for _, object := range objects {
		keys = append(keys, object.Key)
	}
	return keys
}

// status sends an unsigned or presigned request without a body.
func (f fixture) status(method, url string) int {
	f.t.Helper()
	request, err := http.NewRequest(method, url, nil)
	f.ok(err)
	reply, err := (&http.Client{Timeout: 20 * time.Second}).Do(request)
	f.ok(err)
	f.ok(reply.Body.Close())
	return reply.StatusCode
}
