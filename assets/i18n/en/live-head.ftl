check-face-live_head = Turn before the portrait

guide-turn-left = Turn your head a little to your left
guide-turn-right = Turn your head a little to your right
guide-turn-further-left = Once more, a little further to your left
guide-turn-further-right = Once more, a little further to your right
guide-turn-back = Now face the camera
advice-turn-staff = The camera could not follow a turn of the head. Our staff can take your photo without it

ui-waive-turn = Waive the head turn
ui-turn-due = A turn of the head comes before the portrait
ui-turn-not-seen = The camera could not follow a turn of the head
