package clients

import (
	"io"
	"strings"
	"testing"

	"github.com/aliyun/aliyun-oss-go-sdk/oss"
)

func TestABucketDescribesItselfAndIsNotDeletedWhileItHoldsAnObject(t *testing.T) {
	f := newBucket(t).versioning("Enabled")
	info, err := f.Client.GetBucketInfo(f.BucketName)
	f.ok(err)
	got := info.BucketInfo
	f.equal([]string{got.Name, got.ACL, got.Versioning}, []string{f.BucketName, "private", "Enabled"})
	location, err := f.Client.GetBucketLocation(f.BucketName)
	f.ok(err)
	f.equal(location, "oss-cn-hangzhou")
	f.store("a")
	f.refused(f.Client.DeleteBucket(f.BucketName), 409, "BucketNotEmpty")
}

func TestAChunkedUploadIsStoredWhole(t *testing.T) {
	f := newBucket(t)
	content := strings.Repeat("0123456789", 300_000)
	// MultiReader hides the length, so the SDK sends chunks.
	f.ok(f.PutObject("large", io.MultiReader(strings.NewReader(content))))
	f.equal(f.text(f.GetObject("large")) == content, true)
}

func TestHeadAndGetObjectMetaDescribeTheObject(t *testing.T) {
	f := newBucket(t, oss.EnableMD5(true))
	f.ok(f.PutObject("digits", strings.NewReader("123456789"), oss.Meta("colour", "green")))
	head, err := f.GetObjectDetailedMeta("digits")
	f.ok(err)
	f.equal(head.Get("X-Oss-Meta-Colour"), "green")
	f.equal(head.Get(oss.HTTPHeaderOssCRC64), "11051210869376104954")
	meta, err := f.GetObjectMeta("digits")
	f.ok(err)
	f.equal(meta.Get("ETag"), `"25F9E794323B453885F5181F1B624D0B"`)
	f.refused(errorOf(f.GetObjectDetailedMeta("absent")), 404, "NoSuchKey")
}

func TestReadsHonourRangesAndConditions(t *testing.T) {
	f := newBucket(t)
	f.write("digits", "0123456789")
	f.equal(f.text(f.GetObject("digits", oss.NormalizedRange("-3"))), "789")
	f.equal(f.text(f.GetObject("digits", oss.Range(5, 99))), "0123456789")
	f.equal(f.text(f.GetObject("digits", oss.Range(5, 99), oss.RangeBehavior("standard"))), "56789")
	f.refused(errorOf(f.GetObject("digits", oss.IfMatch(`"other"`))), 412, "PreconditionFailed")
}

func TestAKeyMayShareItsNameWithAGroup(t *testing.T) {
	f := newBucket(t)
	f.store("file_1", "file_1/file_2")
	page, err := f.ListObjectsV2(oss.Delimiter("/"))
	f.ok(err)
	f.equal([][]string{keysOf(page.Objects), page.CommonPrefixes}, [][]string{{"file_1"}, {"file_1/"}})
}

func TestDeletingEachPageBeforeTheNextSkipsNothing(t *testing.T) {
	f := newBucket(t)
	listV1 := func(resume string) ([]oss.ObjectProperties, string, error) {
		page, err := f.ListObjects(oss.MaxKeys(2), oss.Marker(resume))
		return page.Objects, page.NextMarker, err
	}
	listV2 := func(resume string) ([]oss.ObjectProperties, string, error) {
		page, err := f.ListObjectsV2(oss.MaxKeys(2), oss.ContinuationToken(resume))
		return page.Objects, page.NextContinuationToken, err
	}
	for _, list := range []func(string) ([]oss.ObjectProperties, string, error){listV1, listV2} {
		f.store("a", "b +", "c", "d/中", "e")
		resume := ""
		for _, want := range [][]string{{"a", "b +"}, {"c", "d/中"}, {"e"}} {
			objects, next, err := list(resume)
			f.ok(err)
			f.equal(keysOf(objects), want)
			f.ok(errorOf(f.DeleteObjects(want)))
			resume = next
		}
		f.equal(resume, "")
	}
}
