## What issuers ask

check-face-top_margin = Поле над головой
check-face-bottom_margin = Поле под подбородком
check-face-no_glasses = Без очков
check-face-background_color = Цвет фона
check-face-uncropped = Без кадрирования
check-face-not_a_scan = Не скан
check-face-file_width = Ширина файла
check-face-file_height = Высота файла
check-face-file_size = Объём файла
face-remove-glasses = Снимите очки
face-white-background = Нужен белый, хорошо освещённый фон
face-cream-background = Нужен кремовый фон
face-gray-background = Нужен светло-серый фон
face-blue-background = Нужен голубой фон
face-light-background = Нужен светлый фон
face-use-uncropped = Нужен необрезанный снимок с плечами и верхней частью туловища
face-use-digital = Нужен файл с камеры, а не скан отпечатка
face-fewer-pixels = Уменьшите изображение
face-more-bytes = Нужен снимок крупнее или с меньшим сжатием

## Advice for a file. Left and right are the picture's.

file-no-face = Нужен снимок, на котором видно лицо
file-several-prints = На странице несколько фотографий. Сканируйте по одной
file-one-print-of-one = Отсканируйте одну фотографию с одним человеком
file-scan-finer = Отсканируйте с разрешением не ниже 600 dpi
file-more-pixels = Отсканируйте с разрешением 600 dpi или возьмите полноразмерный файл с камеры
file-from-nearer = Нужен снимок, на котором голова крупнее
file-from-further = Нужен снимок, сделанный с большего расстояния
file-room-around = Нужен снимок, где вокруг головы больше места
file-room-left = Нужен снимок, где слева от головы больше места
file-room-right = Нужен снимок, где справа от головы больше места
file-room-above = Нужен снимок, где над головой больше места
file-room-below = Нужен снимок, где под подбородком больше места
file-sharper = Нужен более резкий снимок
file-plain-background = Нужен снимок на однородном фоне
file-background-shadow = Нужен снимок с равномерно освещённым фоном
file-less-compressed = Нужен исходный файл, а не сжатая копия
file-not-from-video = Нужна фотография, а не кадр из видео

## The window

ui-document = Документ
ui-document-second-hand = Часть требований известна только из вторых рук. Сверьте их с ведомством.
ui-document-age = Возраст ребёнка, полных лет
ui-kiosk-document = Для какого документа нужно фото?
ui-kiosk-more-documents = Другие документы
ui-print-millimeters = { $width } × { $height } мм
ui-photo-save = Сохранить цифровое фото
ui-photo-save-title = Сохранение цифрового фото
ui-photo-saved = Цифровое фото сохранено. Оно не зашифровано.
ui-photo-unfit = Для цифрового фото портрет не проходит проверки: { $checks }
