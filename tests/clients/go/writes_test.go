package clients

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliyun/aliyun-oss-go-sdk/oss"
)

const partSize = 100 * 1024

func TestAFileUploadedAndThenCopiedInPartsReadsBackWhole(t *testing.T) {
	f := newBucket(t)
	content := strings.Repeat("0123456", partSize/3)
	file := filepath.Join(t.TempDir(), "large")
	f.ok(os.WriteFile(file, []byte(content), 0o600))
	f.ok(f.UploadFile("large", file, partSize, oss.Routines(3)))
	f.ok(f.CopyFile(f.BucketName, "large", "copy", partSize, oss.Routines(3)))
	f.ok(f.DeleteObject("large"))

	head, err := f.GetObjectDetailedMeta("copy")
	f.ok(err)
	f.equal(head.Get("X-Oss-Object-Type"), "Multipart")
	// A download to a file checks the server's CRC of the whole object.
	f.ok(f.GetObjectToFile("copy", file+".copy"))
	f.equal(f.text(os.Open(file+".copy")) == content, true)
}

func TestAnUploadWithAShortPartIsListedUntilAborted(t *testing.T) {
	f := newBucket(t)
	upload, err := f.InitiateMultipartUpload("a +中")
	f.ok(err)
	parts := make([]oss.UploadPart, 2)
	for i := range parts {
		parts[i], err = f.UploadPart(upload, strings.NewReader("short"), 5, i+1)
		f.ok(err)
	}
	f.refused(errorOf(f.CompleteMultipartUpload(upload, parts)), 400, "EntityTooSmall")
	stored, err := f.ListUploadedParts(upload)
	f.ok(err)
	f.equal(len(stored.UploadedParts), 2)
	open, err := f.ListMultipartUploads()
	f.ok(err)
	f.equal(len(open.Uploads), 1)
	f.equal([]string{open.Uploads[0].Key, open.Uploads[0].UploadID}, []string{"a +中", upload.UploadID})

	f.ok(f.AbortMultipartUpload(upload))
	f.refused(f.AbortMultipartUpload(upload), 404, "NoSuchUpload")
	f.holds()
}

func TestACopyOutlivesItsSourceWhateverTheKey(t *testing.T) {
	f := newBucket(t)
	for _, key := range oddKeys {
		f.store(key)
		f.ok(errorOf(f.CopyObject(key, "copy")))
		f.ok(f.DeleteObject(key))
		f.equal(f.text(f.GetObject("copy")), key)
	}
}

func TestACopyRestoresAnOldVersion(t *testing.T) {
	f := newBucket(t).versioning("Enabled")
	old := f.write("a", "old")
	f.remove("a")
	f.ok(errorOf(f.CopyObject("a", "a", oss.VersionId(old))))
	f.equal(f.text(f.GetObject("a")), "old")
}

func TestAnAppendMustStartAtTheEndOfAnAppendableObject(t *testing.T) {
	f := newBucket(t)
	next, err := f.AppendObject("log", strings.NewReader("one"), 0)
	f.ok(err)
	f.ok(errorOf(f.AppendObject("log", strings.NewReader("two"), next)))
	f.refused(errorOf(f.AppendObject("log", strings.NewReader("late"), next)), 409, "PositionNotEqualToLength")
	f.equal(f.text(f.GetObject("log")), "onetwo")

	f.store("plain")
	f.refused(errorOf(f.AppendObject("plain", strings.NewReader("more"), 5)), 409, "ObjectNotAppendable")
}

func TestTagsAreSetByTheUploadReplacedAndDeleted(t *testing.T) {
	f := newBucket(t)
	tag := func(key, value string) oss.Tagging { return oss.Tagging{Tags: []oss.Tag{{Key: key, Value: value}}} }
	tags := func() (pairs []string) {
		result, err := f.GetObjectTagging("a")
		f.ok(err)
		for _, tag := range result.Tags {
			pairs = append(pairs, tag.Key, tag.Value)
		}
		return pairs
	}
	f.ok(f.PutObject("a", strings.NewReader("text"), oss.SetTagging(tag("stage", "raw +data"))))
	f.equal(tags(), []string{"stage", "raw +data"})
	f.ok(f.PutObjectTagging("a", tag("owner", "运维")))
	f.equal(tags(), []string{"owner", "运维"})
	f.ok(f.DeleteObjectTagging("a"))
	f.equal(len(tags()), 0)
}

func TestAnObjectsACLOverridesItsBucketsUntilSetBackToDefault(t *testing.T) {
	f := newBucket(t)
	f.store("a")
	expect := func(acl oss.ACLType, status int) {
		f.ok(f.SetObjectACL("a", acl))
		result, err := f.GetObjectACL("a")
		f.ok(err)
		f.equal(result.ACL, string(acl))
		f.equal(f.status("GET", ipEndpoint+"/"+f.BucketName+"/a"), status)
	}
	expect(oss.ACLPublicRead, 200)
	expect(oss.ACLDefault, 403)
}
