## What issuers ask

check-face-top_margin = Margin above the head
check-face-bottom_margin = Margin below the chin
check-face-no_glasses = No glasses
check-face-background_color = Background color
check-face-uncropped = Not cropped
check-face-not_a_scan = Not a scan
check-face-file_width = File's width
check-face-file_height = File's height
check-face-file_size = File's size
face-remove-glasses = Take off your glasses
face-white-background = Use a white background, and light it well
face-cream-background = Use a cream background
face-gray-background = Use a light gray background
face-blue-background = Use a light blue background
face-light-background = Use a light background
face-use-uncropped = Use the uncropped photo, with the shoulders and upper body
face-use-digital = Use the camera's own file, not a scan of a print
face-fewer-pixels = Scale the picture down
face-more-bytes = Use a larger or less compressed photo

## Advice for a file. Left and right are the picture's.

file-no-face = Use a photo that shows a face
file-several-prints = The page holds several prints. Scan one at a time
file-one-print-of-one = Scan a single print that shows one person
file-scan-finer = Scan at 600 dpi or more
file-more-pixels = Scan at 600 dpi, or use the camera's file at its full size
file-from-nearer = Use a photo in which the head is larger
file-from-further = Use a photo taken from further away
file-room-around = Use a photo with more room around the head
file-room-left = Use a photo with more room to the left of the head
file-room-right = Use a photo with more room to the right of the head
file-room-above = Use a photo with more room above the head
file-room-below = Use a photo with more room below the chin
file-sharper = Use a sharper photo
file-plain-background = Use a photo with a plain background
file-background-shadow = Use a photo with an evenly lit background
file-less-compressed = Use the original file, not a compressed copy
file-not-from-video = Use a photo, not a frame of a video

## The window

ui-document = Document
ui-document-second-hand = Some of its rules are known only second-hand. Check them with the issuer.
ui-document-age = Age in years, if a child
ui-kiosk-document = What is the photo for?
ui-kiosk-more-documents = More documents
ui-print-millimeters = { $width } × { $height } mm
ui-photo-save = Save digital photo
ui-photo-save-title = Save the digital photo
ui-photo-saved = The digital photo is saved. It is not encrypted.
ui-photo-unfit = As a digital photo the portrait fails: { $checks }
