package clients

import (
	"strings"
	"testing"

	"github.com/aliyun/aliyun-oss-go-sdk/oss"
)

func eachSignature(t *testing.T, test func(*testing.T, oss.ClientOption)) {
	for _, version := range []oss.AuthVersionType{oss.AuthV1, oss.AuthV2, oss.AuthV4} {
		t.Run(string(version), func(t *testing.T) { test(t, oss.AuthVersion(version)) })
	}
}

func (f fixture) presign(method oss.HTTPMethod, key string) string {
	f.t.Helper()
	url, err := f.SignURL(key, method, 60)
	f.ok(err)
	return url
}

func TestOddKeysAreSignedInHeaders(t *testing.T) {
	eachSignature(t, func(t *testing.T, signature oss.ClientOption) {
		f := newBucket(t, signature, oss.AdditionalHeaders([]string{"range"}))
		for _, key := range oddKeys {
			f.store(key)
			f.equal(f.text(f.GetObject(key, oss.Range(0, 0))), key[:1])
			page, err := f.ListObjects(oss.Prefix(key))
			f.ok(err)
			f.equal(keysOf(page.Objects), []string{key})
			f.ok(f.DeleteObject(key))
			f.holds()
		}
	})
}

func TestOddKeysAreSignedInURLs(t *testing.T) {
	eachSignature(t, func(t *testing.T, signature oss.ClientOption) {
		f := newBucket(t, signature)
		for _, key := range oddKeys {
			f.ok(f.PutObjectWithURL(f.presign(oss.HTTPPut, key), strings.NewReader(key)))
			f.equal(f.text(f.GetObjectWithURL(f.presign(oss.HTTPGet, key))), key)
			f.equal(f.status("DELETE", f.presign(oss.HTTPDelete, key)), 204)
			f.holds()
		}
	})
}

func TestABadSignatureDeletesNothingAndShowsWhatTheServerSigned(t *testing.T) {
	eachSignature(t, func(t *testing.T, signature oss.ClientOption) {
		f := newBucket(t, signature)
		f.store("kept")
		err := f.as(ipEndpoint, "localoss", "wrong", signature).DeleteObject("kept")
		f.equal(strings.Contains(f.refused(err, 403, "SignatureDoesNotMatch").RawMessage, "<StringToSign>"), true)
		f.refused(f.as(ipEndpoint, "nobody", "wrong", signature).DeleteObject("kept"), 403, "InvalidAccessKeyId")
		f.equal(f.status("DELETE", f.presign(oss.HTTPGet, "kept")), 403)
		f.holds("kept")
	})
}

func TestAUserDeletesOnlyWhatItsPolicyNames(t *testing.T) {
	f := newBucket(t)
	f.store("kept", "tmp/a", "tmp/b")
	janitor := f.as(ipEndpoint, "janitor-key", "janitor-secret")
	f.ok(janitor.DeleteObject("tmp/a"))
	f.refused(janitor.DeleteObject("tmp/b", oss.VersionId("null")), 403, "AccessDenied")
	f.refused(errorOf(janitor.DeleteObjects([]string{"tmp/b", "kept"})), 403, "AccessDenied")
	f.holds("kept", "tmp/b")
}

func TestTheBucketACLDecidesAnonymousReadsAndDeletes(t *testing.T) {
	f := newBucket(t)
	url := ipEndpoint + "/" + f.BucketName + "/a"
	for acl, want := range map[oss.ACLType][]int{
		oss.ACLPrivate:         {403, 403},
		oss.ACLPublicRead:      {200, 403},
		oss.ACLPublicReadWrite: {200, 204},
	} {
		f.store("a")
		f.ok(f.Client.SetBucketACL(f.BucketName, acl))
		f.equal([]int{f.status("GET", url), f.status("DELETE", url)}, want)
	}
}
