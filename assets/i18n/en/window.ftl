## Everywhere

ui-language-name = English
ui-decimal-point = { "." }
ui-key-space = Space
ui-cancel = Cancel
ui-close = Close
ui-dismiss = Dismiss
ui-go-back = Go back
ui-try-again = Try again
ui-understood = I understand
ui-unknown = Unknown
ui-unspecified = Not stated
ui-practice = Practice
ui-internal-fault = An internal fault stopped this work. Try again.
ui-write-failed = The files could not be written
ui-kilobytes = { $amount } kB
ui-megabytes = { $amount } MB
ui-gigabytes = { $amount } GB
ui-zoom-in = Zoom in
ui-zoom-out = Zoom out

## The desk

ui-page-enroll = Enroll
ui-page-records = Records
ui-page-store = Store
ui-page-setup = Setup
ui-applicant-window = Applicant's window
ui-applicant-title = Limbus: applicant
ui-applicant-welcome = Welcome
ui-applicant-wait = One moment, please
ui-applicant-done = Thank you. That is all.
ui-drop-photo = Drop the photo to import it
ui-drop-record = Drop the record to open it
ui-quit-title = Quit without saving?
ui-quit-deed = Erase and quit
ui-discard = Discard
ui-discard-title = Discard this enrollment?
ui-discard-text = The pictures taken so far have not been saved, and will be erased.
ui-discard-deed = Erase the pictures
ui-step-review = Review
ui-step-done = Done
ui-standing-accepted = Accepted
ui-standing-rejected = Rejected
ui-standing-overridden = Overridden
ui-standing-excepted = Exception
ui-standing-pending = Not taken yet
ui-standing-left-out = Left out

## Starting

ui-start-title = New enrollment
ui-start-text = The station guides the person and takes each picture by itself. You review them before anything is saved.
ui-start = Start
ui-start-no-source = No camera: this step will be left out
ui-reference = Application reference
ui-reference-hint = Application reference (type or scan)
ui-no-camera = No camera is connected
ui-no-camera-text = Plug one in, and it will appear here. Until then you can practice with rendered pictures, or import a supplied photo.
ui-choose-camera = Choose a camera
ui-practice-start = Start practice
ui-practice-leave = Leave practice
ui-practice-text = Practice frames show no real person. What you save is marked as practice.
ui-source-practice = Practice frames
ui-source-none = None
ui-source-failed = A camera cannot be used
ui-import = From a file
ui-import-photo = Import a photo
ui-import-title = Import a picture
ui-import-failed = The picture could not be read

## Capturing

ui-live-view = Live view, mirrored
ui-live-progress = Progress toward the automatic capture
ui-live-wait = One moment, please
ui-live-paused = Paused
ui-polar = The iris, unwrapped
ui-capture-now = Capture now
ui-capture-closest = Use the best frame
ui-picture-failed = The picture could not be processed
ui-stuck-title = No frame was good enough
ui-stuck-failing = What failed most often: { $checks }.
ui-stuck-check = “{ $check }” on { $percent }% of the frames
ui-stuck-no-frames = The source gave too few frames.
ui-trouble-unplugged = The camera was disconnected. Capture goes on when it is back.
ui-trouble-stalled = The camera has stopped sending pictures
ui-trouble-busy = Another program is using the camera
ui-trouble-bus-full = The USB bus has no room for this camera
ui-trouble-no-permission = This user may not open the camera
ui-trouble-unlit = The camera's light is off
ui-trouble-unreadable = The source cannot be read

## Checks

ui-checks = Checks
ui-checks-none = Nothing has been measured yet.
ui-quality = Quality { $score } of 100
ui-status-pass = Passed
ui-status-warn = Warning
ui-status-fail = Failed
ui-status-unknown = Not measured

## Review

ui-stored-picture = The picture as it will be stored
ui-no-picture-text = Take the picture, or import one from a file.
ui-judging = Judging the picture…
ui-take = Take the picture
ui-retake = Retake
ui-marks-adjust = Adjust the crop
ui-marks-done = Finish adjusting
ui-marks-reset = Put the marks back
ui-marks-hint = Drag a mark, or select it and use the arrow keys. The crown is the top of the skull, without hair.
ui-mark-crown = Crown
ui-mark-chin = Chin
ui-mark-right-eye = Right eye's center
ui-mark-left-eye = Left eye's center
ui-override = Override
ui-override-title = { $step }: store a rejected picture?
ui-override-text = The picture fails these checks. Your reason goes into the report, and the enrollment is marked as not conformant.
ui-override-deed = Store it anyway
ui-except = Exception
ui-except-title = { $step }: cannot be captured
ui-except-text = The enrollment goes on without this eye. Your reason goes into the report.
ui-except-deed = Record the exception
ui-except-missing = The eye is missing
ui-except-covered = Covered by a bandage
ui-except-closed = Cannot be opened
ui-except-damaged = The iris is damaged
ui-reason = Reason
ui-reason-hint = Reason (required)
ui-save = Save the enrollment
ui-save-again = Try saving again
ui-saving = Saving…
ui-save-failed = Not saved. The pictures are still here: put the cause right, then save again.

## The record's fields

ui-fields = Record fields
ui-field-sex = Sex
ui-field-height = Height, cm
ui-field-height-fault = Give a whole number from 30 to 255
ui-field-eye-color = Eye color
ui-field-hair-color = Hair color
ui-field-under-11 = Under 11 years old
ui-field-glasses = Glasses
ui-field-dark-glasses = Dark glasses
ui-field-head-covering = Head covering
ui-field-mustache = Mustache
ui-field-beard = Beard
ui-field-right-patch = Patch over the right eye
ui-field-left-patch = Patch over the left eye
ui-field-medical-eyes = Eyes closed or shaded for a medical reason
ui-field-medical-face = A medical condition distorts the face
ui-field-confirmed = I have checked all of these against the picture
ui-settle-title = What does the portrait show?
ui-settle-text = The record states these properties only once you have checked them against the picture.
ui-settle-deed = Confirm and save
ui-absence-title = Nobody was in view for a while
ui-absence-text = Make sure that all the pictures are of one person.
ui-strangers = These files show different people
ui-kiosk-stranger = Another person was seen, so the pictures were erased. Please start again.
ui-field-hint = Seems to be in the picture: { $property }
ui-sex-female = Female
ui-sex-male = Male
ui-color-black = Black
ui-eyes-blue = Blue
ui-eyes-brown = Brown
ui-eyes-gray = Gray
ui-eyes-green = Green
ui-eyes-multicolored = Multicolored
ui-eyes-pink = Pink
ui-hair-bald = Bald
ui-hair-blond = Blond
ui-hair-brown = Brown
ui-hair-gray = Gray
ui-hair-white = White
ui-hair-red = Red

## Done

ui-done-title = The enrollment is saved
ui-done-text = It is signed, encrypted and on the disk.
ui-done-practice = It is signed, encrypted and on the disk, marked as practice.
ui-done-files = Files
ui-done-warnings = The records could not hold everything
ui-next-person = Next person
ui-plain-files = Save plain files
ui-plain-files-title = Save the records unencrypted
ui-plain-files-written = The records were written, unencrypted
ui-print-sheet = Print sheet

## Choosing a file

ui-chooser-up = Up one folder
ui-chooser-path = Name or path
ui-chooser-file-hint = Pick a file above, or type its path
ui-chooser-folder-hint = Leave empty for the folder above, or type a new one
ui-chooser-open = Open
ui-chooser-use-folder = Use this folder
ui-chooser-empty = Nothing to pick here

## The store

ui-store-opening = Opening the store…
ui-store-unopened = The store cannot be opened
ui-key-title = A local key was made
ui-store-title = Stored enrollments
ui-store-counts = Stored: { $stored } · Exported: { $exported } · { $size }
ui-store-empty = Nothing is stored
ui-store-empty-text = Each enrollment that you save appears here.
ui-store-saved-at = Saved
ui-store-id = Enrollment number
ui-store-receipt = Receipt code
ui-store-search = Search
ui-store-search-hint = Reference, receipt code, number, or a date as 2026-12-31
ui-store-not-found = Nothing was found
ui-store-not-found-text = Purged enrollments and hidden references cannot be found.
ui-store-mistyped = If this is a receipt code, one of its digits is wrong.
ui-store-void = Void
ui-store-voided = The enrollment is voided and erased.
ui-void-title = Void this enrollment?
ui-void-text = It is erased here, and the office learns of it from the audit log. The reason stays in that log unencrypted, so name no person.
ui-store-is-exported = Exported
ui-store-is-delivered = Delivered
ui-store-damaged = The store is damaged. Export it now: that rescues every whole enrollment.
ui-delivery-done = All sent
ui-delivery-stopped = Not sending
ui-delivery-waiting = To send: { $count }
ui-delivery-waiting-since = To send: { $count }, since { $since }
ui-delivery-trouble = Nothing is lost, and enrolling can go on. Sending to the office has failed:
ui-store-only-here = Only here
ui-store-verify = Verify
ui-store-export = Export
ui-store-export-title = Export the encrypted packages
ui-store-purge = Purge
ui-store-progress = Working: { $done } of { $total }
ui-store-job-failed = The work was not finished, and can be repeated
ui-store-no-problems = Finished, with no problems
ui-store-problems = Problems found: { $count }
ui-store-more-problems = “limbus store verify” lists them all.
ui-store-verified = Packages checked: { $first }. Log entries checked: { $second }.
ui-store-exported = Packages written: { $first }. Already in the folder: { $second }.
ui-store-purged = Erased: { $first }. Kept because they were never exported: { $second }.
ui-purge-title = Purge old enrollments
ui-purge-text = Only enrollments that have been exported are erased. This cannot be undone.
ui-purge-days = Older than, in days
ui-purge-days-fault = Give a whole number of days.
ui-purge-count = To be erased: { $erased }. Kept because they were never exported: { $kept }.
ui-purge-deed = Erase for good

## Setup

ui-cameras = Cameras
ui-cameras-looking = Looking for cameras…
ui-cameras-look-again = Look again
ui-which-camera = Which camera?
ui-which-camera-text = Several cameras fit equally well. Your choice is remembered, and can be changed in Setup.
ui-which-camera-use = Use these cameras
ui-passed-depth = Not chosen: it is a depth sensor
ui-passed-login = Not chosen: it looks like a sensor for face login, not an iris camera
ui-passed-monochrome = Not chosen: it may have no color
ui-passed-undescribed = Not chosen: another camera has a profile of its own
ui-passed-not-usb = Not chosen: it is not on USB and has no profile
ui-passed-pixels = Not chosen: another camera has more pixels
ui-passed-tie = Another camera fits equally well
ui-cameras-automatic = Choose automatically
ui-choice-failed = The choice could not be applied or remembered
ui-profile-title = Limits and records
ui-profile = Profile
ui-profile-locked = Save or discard the enrollment under way before changing the profile.
ui-store-folder = Folder
ui-store-keys = Encrypted to
ui-store-local-key = A key on this computer. It does not protect against the computer's theft.
ui-calibrate = Calibrate
ui-calibrate-practice = Practice calibrating
ui-calibrated = Calibrated
ui-uncalibrated = Not calibrated

## The kiosk

ui-kiosk-welcome = Pictures for your document
ui-kiosk-choose-language = Choose your language to begin
ui-kiosk-closed = Out of service
ui-kiosk-ask-staff = Please ask a member of staff.
ui-consent-title = Before we begin
ui-consent-face-and-eyes = We will take a picture of your face, and close-ups of your eyes. These are biometric data.
ui-consent-face = We will take a picture of your face. It is biometric data.
ui-consent-eyes = We will take close-ups of your eyes. These are biometric data.
ui-consent-kept = You see the pictures first. If you keep them, they are stored encrypted, for your application.
ui-consent-erased = If you cancel or walk away, they are erased.
ui-consent-prepare = Take off your glasses, look straight ahead, and keep your mouth closed.
ui-consent-agree = I agree
ui-consent-decline = No, thank you
ui-kiosk-step = { $number } of { $count }: { $step }
ui-kiosk-stuck = That did not work
ui-kiosk-stuck-text = Try once more, or ask a member of staff.
ui-kiosk-review = Keep these pictures?
ui-kiosk-keep = Keep and finish
ui-kiosk-save-failed = The pictures could not be saved. Try again, or ask a member of staff.
ui-kiosk-done = Thank you
ui-kiosk-done-text = Your pictures are saved under this number:
ui-kiosk-print = Print photos
ui-kiosk-printing = Your photos have been sent to the printer.
ui-kiosk-print-failed = The photos could not be printed. Please ask a member of staff.
ui-kiosk-finish = Finish
ui-kiosk-still-there = Are you still there?
ui-kiosk-erasing-in = In { $seconds } s, everything is erased and the kiosk starts over.
ui-kiosk-still-here = I am still here

## Calibration

ui-calibration = Calibration
ui-calibration-view = The camera's picture
ui-calibration-chart = Printed chart
ui-calibration-card = Gray card
ui-calibration-chart-text = Print the chart at true size. Stand it still where the eyes will be, square to the camera.
ui-calibration-card-text = Hold a gray card where the face will be, so that it covers the middle of the picture.
ui-calibration-distance = Distance from the lens, mm (optional)
ui-calibration-frames = Frames measured: { $count }
ui-calibration-save = Save the figures
ui-calibration-saved = The calibration is saved
ui-calibration-target = Chart to print
ui-calibration-target-saved = The chart is saved. Print it without scaling.

## The record viewer

ui-record-open = Open a record
ui-record-none = Look inside a record
ui-record-none-text = Open or drop a face or iris record, or a passport's DG2 or DG4 file, to see its fields, pictures and faults.
ui-record-reading = Reading the record…
ui-record-unreadable = The record could not be read
ui-record-conforms = Conformant
ui-record-does-not-conform = Not conformant
ui-record-picture = Picture
ui-record-an-eye = Eye, side not stated
ui-record-3d = 3D data
ui-record-findings = Findings: { $count }
ui-record-no-findings = The record passes every conformance test.
ui-record-finding = Expected { $expected }; found { $found }, at byte { $offset }.
ui-record-more-findings = “limbus validate” lists the rest.

## Print sheets

ui-print = Print
ui-print-text = Copies of the portrait at true size, with cut marks. A saved sheet is not encrypted.
ui-print-size = Photo size
ui-print-2x2 = 2 × 2 in
ui-paper = Paper
ui-paper-4x6 = Photo paper, 4 × 6 in
ui-paper-a4 = A4
ui-paper-letter = Letter
ui-print-pdf = Save as PDF
ui-print-png = Save as PNG
ui-print-save-title = Save the print sheet
ui-print-working = Making the sheet…
ui-print-sent = The sheet was sent to the printer
ui-print-saved = The sheet is saved. Print it without scaling.
ui-print-failed = The sheet was not made
ui-print-no-lp = Printing needs the CUPS command “lp”, which could not be run: { $cause }
ui-print-soft = The portrait has under 300 dpi at this size, and will look soft.
ui-print-unfit = At this size the portrait fails: { $checks }

## Units of the checks

ui-unit-percent = percent
ui-unit-degrees = degrees
ui-unit-px = px
ui-unit-px-mm = pixels per mm
ui-unit-lp-mm = line pairs per mm
ui-unit-m = m
ui-unit-mm = mm
ui-unit-nm = nm
ui-unit-db = dB
ui-unit-ev = EV
ui-unit-cielab = CIELAB units
ui-unit-days = days
ui-unit-bits = bits
ui-unit-bytes = bytes
ui-unit-gray-levels = gray levels
ui-unit-faces = faces
ui-unit-eye-distances = eye distances
ui-unit-ratio = ratio
ui-unit-share = share
ui-unit-score = score
ui-unit-strength = strength
ui-unit-evidence = evidence
ui-unit-flag = 1 is yes, 0 is no
ui-unit-share-of-texture-that-differs = share of texture that differs
